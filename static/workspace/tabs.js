// Draws a group whose panes are tabs. The arrow keys, Home and End choose among them.
import { hasVisitorActed } from "./active.js";
import { makePart } from "./layout.js";

/** @typedef {import("./layout.js").Pane} Pane */

/**
 * By group, as it was last drawn. "Latest" is the highest of its panes' numbers "opened" and "raised".
 * @type {Map<string, {chosen: string, names: string[], latest: number}>}
 */
const tabStates = new Map();

/**
 * Returns the window to show. The first stays in front while the program starts and opens its widgets one
 * by one. Later one that is new or gets a page comes to the front, since the visitor will have asked for it.
 * One that the program raises always does.
 * @param {string} group
 * @param {Pane[]} panes
 */
function windowToShow(group, panes) {
  const names = panes.map((pane) => pane.window);
  const state = tabStates.get(group);
  const isKnown = state?.names.some((name) => names.includes(name));
  const followsOpening = isKnown && hasVisitorActed();
  const claims = panes.map(({ opened = 0, raised = 0 }) => Math.max(raised, followsOpening ? opened : 0));
  const newest = Math.max(...claims);
  if (newest > (state?.latest ?? 0)) return names[claims.indexOf(newest)];
  if (!state || !isKnown) return names[0];
  if (names.includes(state.chosen)) return state.chosen;
  return names[Math.min(state.names.indexOf(state.chosen), names.length - 1)]; // the closed tab's neighbour
}

/**
 * @param {string} group
 * @param {Pane[]} panes
 * @param {HTMLElement[]} panels an element for each
 * @param {(name: string) => void} onSelect is told of the visitor's choice
 */
export function drawTabs(group, panes, panels, onSelect) {
  const names = panes.map((pane) => pane.window);
  const latest = Math.max(...panes.flatMap(({ opened = 0, raised = 0 }) => [opened, raised]));
  const tabs = panes.map((pane) => makePart("button", "tab", pane.title ?? ""));

  /** @param {number} chosen */
  function showTab(chosen) {
    tabStates.set(group, { chosen: names[chosen], names, latest });
    tabs.forEach((tab, i) => {
      tab.ariaSelected = String(i === chosen);
      tab.tabIndex = i === chosen ? 0 : -1;
      tab.part.toggle("selected", i === chosen);
      panels[i].inert = i !== chosen;
    });
  }

  /** @param {number} chosen */
  function chooseTab(chosen) {
    showTab(chosen);
    tabs[chosen].focus();
    onSelect(names[chosen]);
  }

  tabs.forEach((tab, i) => {
    tab.role = "tab";
    tab.dataset.key = `tab ${names[i]}`;
    panels[i].role = "tabpanel";
    panels[i].id = `panel:${names[i]}`;
    tab.setAttribute("aria-controls", panels[i].id);
    tab.onclick = () => chooseTab(i);
    tab.onkeydown = (event) => {
      const forward = getComputedStyle(tab).direction === "rtl" ? -1 : 1;
      const to = { ArrowRight: i + forward, ArrowLeft: i - forward, Home: 0, End: -1 }[event.key];
      if (to === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      chooseTab((to + tabs.length) % tabs.length);
    };
  });
  showTab(names.indexOf(windowToShow(group, panes)));

  const list = makePart("div", "tablist", ...tabs);
  list.role = "tablist";
  return makePart("div", "tabs", list, makePart("div", "panels", ...panels));
}

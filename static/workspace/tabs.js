// Draws a group whose panes are tabs. The arrow keys, Home and End choose among them.
import { hasVisitorActed } from "./active.js";
import { makePart } from "./layout.js";

/** @type {Map<string, {chosen: string, names: string[]}>} by group: its windows when it was last drawn */
const tabStates = new Map();

/**
 * Returns the window to show. The first stays in front while the program starts and opens its widgets one
 * by one. Later a new one comes to the front, since the visitor will have asked for it.
 * @param {string} group
 * @param {string[]} names
 */
function windowToShow(group, names) {
  const state = tabStates.get(group);
  if (!state?.names.some((name) => names.includes(name))) return names[0];
  const added = names.findLast((name) => !state.names.includes(name));
  if (added && hasVisitorActed()) return added;
  if (names.includes(state.chosen)) return state.chosen;
  return names[Math.min(state.names.indexOf(state.chosen), names.length - 1)]; // the closed tab's neighbour
}

/**
 * @param {string} group
 * @param {import("./layout.js").Pane[]} panes
 * @param {HTMLElement[]} panels an element for each
 * @param {(name: string) => void} onSelect is told of the visitor's choice
 */
export function drawTabs(group, panes, panels, onSelect) {
  const names = panes.map((pane) => pane.window);
  const tabs = panes.map((pane) => makePart("button", "tab", pane.title ?? ""));

  /** @param {number} chosen */
  function showTab(chosen) {
    tabStates.set(group, { chosen: names[chosen], names });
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
  showTab(names.indexOf(windowToShow(group, names)));

  const list = makePart("div", "tablist", ...tabs);
  list.role = "tablist";
  return makePart("div", "tabs", list, makePart("div", "panels", ...panels));
}

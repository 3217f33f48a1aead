// Brings back the panes' scroll positions after Back, Forward or a reload. Browsers do that only for what
// the HTML has, and the panes come later.
import { frames } from "./frames.js";

/**
 * @typedef {import("./frames.js").Tab} Tab
 * @typedef {[window: string, position: {left: number, top: number}]} Place
 */

const placesKey = "hvml-pane-scroll";
/** Browsers keep no more entries than this in a tab's history. */
const maxSavedEntries = 50;
/** For how long the panes' pages may still be growing, in milliseconds. */
const paneGrowingTime = 10000;

/** @type {Map<Place[0], Place[1]>} where the panes that have not got there yet are to be */
let wantedPlaces = new Map();

/** Names the history's current entry. Without the Navigation API, those with one address count as one. */
const entryKey = () => Reflect.get(window, "navigation")?.currentEntry?.key ?? location.href;

/** @returns {Map<string, Place[]>} by entry, the latest last */
function loadPlaces() {
  try {
    return new Map(JSON.parse(sessionStorage.getItem(placesKey) ?? "[]"));
  } catch {
    return new Map(); // the visitor allows no storage
  }
}

/**
 * Returns the element that scrolls each pane, by the window's name.
 * @param {Tab} tab
 */
function scrollersOf(tab) {
  /** @type {Map<string, Element>} */
  const scrollers = new Map();
  for (const [name, { dialog }] of tab.windows) {
    if (dialog?.slot) scrollers.set(name, dialog);
  }
  for (const [name, { element }] of frames) {
    const scroller = element.contentDocument?.scrollingElement;
    if (scroller) scrollers.set(name, scroller);
  }
  return scrollers;
}

/** @param {Tab} tab */
function savePlaces(tab) {
  const key = entryKey();
  const entries = loadPlaces();
  entries.delete(key);
  entries.set(key, [...scrollersOf(tab)].map(([name, el]) => [name, { left: el.scrollLeft, top: el.scrollTop }]));
  try {
    sessionStorage.setItem(placesKey, JSON.stringify([...entries].slice(-maxSavedEntries)));
  } catch {
    // Then the panes come back at their tops.
  }
}

/**
 * Scrolls each pane as near to its old position as its page allows so far.
 * @param {Tab} tab
 */
export function restoreScrolling(tab) {
  if (!wantedPlaces.size) return;
  for (const [name, el] of scrollersOf(tab)) {
    const place = wantedPlaces.get(name);
    if (!place) continue;
    el.scroll({ ...place, behavior: "instant" });
    const distance = Math.hypot(el.scrollLeft - place.left, el.scrollTop - place.top);
    if (distance <= 1) wantedPlaces.delete(name);
  }
}

/** @param {Tab} tab */
export function watchScrolling(tab) {
  addEventListener("pagehide", () => savePlaces(tab));
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  if (arrival?.type !== "back_forward" && arrival?.type !== "reload") return;

  wantedPlaces = new Map(loadPlaces().get(entryKey()));
  // Stylesheets, pictures and frames make a page longer without a batch.
  const timer = setInterval(() => restoreScrolling(tab), 100);
  const stop = () => {
    clearInterval(timer);
    wantedPlaces.clear();
  };
  setTimeout(stop, paneGrowingTime);
  for (const type of ["pointerdown", "keydown", "wheel", "blur"]) addEventListener(type, stop, { once: true });
}

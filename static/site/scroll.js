// Brings back scroll positions at back and forward. The browser tries that at once, when the program
// has not yet drawn the page that they belong to.

/**
 * Where the window and the scrolled boxes are, by a selector for each.
 * @typedef {Record<string, [left: number, top: number]>} Positions
 */

/** The selector that stands for the window. */
const windowSelector = ":root";
const storageKey = "hvml-scroll";
/** Browsers keep no more entries than this in a tab's history. */
const maxEntries = 50;
/** For how long after its first change a page may still be growing, in milliseconds. */
const growingTime = 10000;

const scrolling = {
  /** By the key of each entry in the history, the latest last. */
  entries: loadEntries(),
  /** @type {Positions} of the current entry */
  positions: {},
  /** Whether the page is being kept at those, rather than they following the page. */
  isRestoring: false,
  /** Ends the restoring; 0 until the program has begun to draw. */
  timer: 0,
};

/** @returns {Map<string, Positions>} */
function loadEntries() {
  try {
    return new Map(JSON.parse(sessionStorage.getItem(storageKey) ?? "[]"));
  } catch {
    return new Map(); // the visitor allows no storage
  }
}

function saveEntries() {
  try {
    sessionStorage.setItem(storageKey, JSON.stringify([...scrolling.entries]));
  } catch {
    // Then the positions last only as long as this page.
  }
}

/**
 * Returns a selector that will find the element's like when the page has been drawn again.
 * @param {Element} el
 * @returns {string}
 */
function selectorOf(el) {
  // A form's fields can hide its properties.
  const id = Element.prototype.getAttribute.call(el, "id");
  const parent = Reflect.get(Element.prototype, "parentElement", el);
  if (!parent) return windowSelector;
  if (id) return "#" + CSS.escape(id);
  const place = [...Reflect.get(Element.prototype, "children", parent)].indexOf(el);
  return `${selectorOf(parent)}>:nth-child(${place + 1})`;
}

/**
 * @param {number} offset which is negative in a box that scrolls from the right or the bottom
 * @param {number} wanted
 * @param {number} most
 */
const isNear = (offset, wanted, most) => Math.abs(Math.abs(offset) - Math.min(Math.abs(wanted), most)) <= 1;

/**
 * Whether a box is as near to a position as its content lets it be.
 * @param {Element} box
 * @param {[number, number]} position
 */
function isAsNearAsCanBe(box, [left, top]) {
  return (
    isNear(box.scrollLeft, left, box.scrollWidth - box.clientWidth) &&
    isNear(box.scrollTop, top, box.scrollHeight - box.clientHeight)
  );
}

/** @param {Event} event */
function noteScroll({ target }) {
  const box = target instanceof Element ? target : document.documentElement;
  const selector = selectorOf(box);
  const known = scrolling.positions[selector];
  // A box whose content shrinks scrolls by itself, as when the next page is drawn before its address is pushed.
  if (known && isAsNearAsCanBe(box, known)) return;
  const awaitsDrawing = scrolling.isRestoring && !scrolling.timer;
  if (awaitsDrawing) return;
  if (known) stopRestoring();
  scrolling.positions[selector] = [box.scrollLeft, box.scrollTop];
}

function restorePositions() {
  if (!scrolling.isRestoring) return;
  for (const [selector, [left, top]] of Object.entries(scrolling.positions)) {
    document.querySelector(selector)?.scroll({ left, top, behavior: "instant" });
  }
}

function stopRestoring() {
  clearTimeout(scrolling.timer);
  scrolling.timer = 0;
  scrolling.isRestoring = false;
}

/** @returns {Positions} those of the window and the known boxes, as they are now */
function currentPositions() {
  /** @type {Positions} */
  const positions = {};
  for (const selector of [windowSelector, ...Object.keys(scrolling.positions)]) {
    const box = document.querySelector(selector);
    if (box) positions[selector] = [box.scrollLeft, box.scrollTop];
  }
  return positions;
}

/**
 * Begins to follow the history's current entry.
 * @param {boolean} mayRestore whether to bring back its positions, if it has been here before
 */
export function enterEntry(mayRestore) {
  const { entries } = scrolling;
  const key = history.state?.hvmlEntry ?? Math.random().toString(36).slice(2);
  // A page's script may have a state of its own there.
  const canHoldKey = !history.state || history.state.constructor === Object;
  if (canHoldKey && !history.state?.hvmlEntry) history.replaceState({ ...history.state, hvmlEntry: key }, "");
  const known = mayRestore ? entries.get(key) : undefined;
  stopRestoring();
  scrolling.isRestoring = Boolean(known);
  scrolling.positions = known ?? currentPositions();
  entries.delete(key);
  entries.set(key, scrolling.positions);
  if (entries.size > maxEntries) entries.delete([...entries.keys()][0]);
}

/** @param {string} url */
export function pushEntry(url) {
  history.pushState(null, "", url);
  enterEntry(false);
}

/** A reload keeps the window's position, so the page is made large enough to be scrolled there first. */
export function prepareScrollForReload() {
  if (!scrolling.isRestoring) return;
  const [left, top] = scrolling.positions[windowSelector];
  document.documentElement.style.minHeight = `${top + innerHeight}px`;
  scroll({ left, top, behavior: "instant" });
}

function watchScrolling() {
  const isFirstVisit = !history.state?.hvmlEntry;
  enterEntry(true);
  // The renderer has noted this before the changes that came with this module, which may have shortened the page.
  // It is out of date if the visitor has scrolled while the module was loading.
  const before = history.state?.hvmlAt;
  if (isFirstVisit && before && isAsNearAsCanBe(document.documentElement, before)) {
    scrolling.positions[windowSelector] = before;
  }
  const followDrawing = () => {
    if (scrolling.isRestoring) scrolling.timer ||= setTimeout(stopRestoring, growingTime);
    restorePositions();
  };
  followDrawing();
  document.addEventListener("hvml:patch", followDrawing);
  document.addEventListener("load", restorePositions, true); // of a picture, which makes the page longer
  addEventListener("scroll", noteScroll, true);
  for (const type of ["pointerdown", "keydown"]) addEventListener(type, stopRestoring, true);
  addEventListener("pagehide", saveEntries);
}

watchScrolling();

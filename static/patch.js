// Applies the operations of a batch, which live/patch.go writes and docs/protocol.md lists.
// A new operation is an entry in elementOps or pageOps. If it does something that a snapshot
// could not restate, it goes in effects.js.
import { isAddition, noteChanges } from "./additions.js";
import { afterScripts, finishArrivals } from "./arrivals.js";
import { setAttribute, writeAttribute } from "./attributes.js";
import { call, childrenOf, contentOf, detach, get } from "./dom.js";
import { performRequest } from "./edits.js";
import { effects } from "./effects.js";
import { listen } from "./events.js";
import { differsFromMarkup, isField, noteSeen } from "./fields.js";
import { handOnScrolling, keepFocus } from "./focus.js";
import { finishWrites, followAttribute, followContent, followTick } from "./follow.js";
import { closeLeft, complete, hangUp, link, tell } from "./link.js";
import { build, replaceContent, reused, undoAdditions } from "./morph.js";
import { move } from "./move.js";
import { announce, setState } from "./notice.js";
import { forget, owners, pageById } from "./pages.js";
import { closeDialogs, show } from "./windows.js";

/**
 * @typedef {import("./pages.js").Page} Page
 * @typedef {import("./pages.js").Tree} Tree
 */

/** The page that operations are about. */
let currentPageId = 0;
/** The number of the last effect that has been performed. */
let lastEffect = 0;
/** Whether a snapshot has been asked for, and has not come. */
let awaitsSnapshot = false;

/** @type {Record<string, (page: Page, el: Element, ...args: any[]) => void>} */
const elementOps = {
  // Append, prepend, insert before, and insert following.
  a: (page, el, ...trees) => insert(page, contentOf(el), null, trees),
  p: (page, el, ...trees) => insert(page, contentOf(el), childrenOf(el)[0] ?? null, trees),
  b: (page, el, ...trees) => insert(page, get(el, "parentNode"), el, trees),
  f: (page, el, ...trees) => insert(page, get(el, "parentNode"), get(el, "nextSibling"), trees),
  // Replace the children.
  r(page, el, ...trees) {
    // To empty an element, or to set its text, is not to redraw it.
    if (!trees.some(Array.isArray)) childrenOf(el).filter(isAddition).forEach(detach);
    replaceContent(page, el, trees);
  },
  // Remove the element.
  x(_, el) {
    detach(el);
    forget(el);
  },
  // Move the element before a sibling, or with 0 to the end.
  m(page, el, beforeHandle) {
    const parent = get(el, "parentNode");
    const before = page.nodes.get(beforeHandle) ?? null;
    if (!parent || (beforeHandle && !before)) return resync();
    move(parent, el, before);
  },
  // Set or remove an attribute.
  s(_, el, name, value = null) {
    if (name === "checked" && value !== null) followTick(el);
    setAttribute(el, name, value);
    if (value === null) writeAttribute(el, name, null); // with all that others have added to it
    followAttribute(el, name);
  },
  // Replace the text that follows a child, or with 0 the text at the start.
  t(page, el, afterHandle, text) {
    const previous = page.nodes.get(afterHandle);
    if (afterHandle && !previous) return resync();
    let next = previous ? get(previous, "nextSibling") : get(contentOf(el), "firstChild");
    while (next && isPartOfText(next)) {
      const old = next;
      next = get(old, "nextSibling");
      detach(old);
    }
    if (text) insert(page, contentOf(el), next, [text]);
  },
};

/** @type {Record<string, (page: Page | undefined, ...args: any[]) => void>} */
const pageOps = {
  page: (_, id) => (currentPageId = id),
  seen(_, event) {
    finishWrites(); // they were made without knowing of that event
    noteSeen(event);
  },
  done: (_, last, ...except) => complete(last, ...except),
  on: (page, filter) => page && listen(page, filter),
  off: (page, filter) => page?.filters.get(filter[0])?.delete(JSON.stringify(filter)),
  show: (_, name, title, tree, filters) => show(currentPageId, name, title, tree, filters),
  close: (page) => closeDialogs((other) => other === page),
  reset(_, ...shownIds) {
    awaitsSnapshot = false;
    closeDialogs((page) => !shownIds.includes(page.id));
  },
  end(_, failed) {
    link.ended = true;
    hangUp(closeLeft);
    setState(failed ? "failed" : "ended");
  },
};

/**
 * Browsers wrap texts in font elements when they translate a page.
 * @param {Node} node
 */
const isPartOfText = (node) => !owners.has(node) && (node instanceof Text || get(node, "nodeName") === "FONT");

/**
 * Prepares for the batches of a new session.
 * @param {number} pageId of the document in the tab
 */
export function resetPatching(pageId) {
  currentPageId = pageId;
  lastEffect = 0;
  awaitsSnapshot = false;
  // HTML means nothing by a value on these, so the first paint does not show it.
  for (const el of document.querySelectorAll("select[value],textarea[value]")) {
    if (isField(el) && !differsFromMarkup(el)) followAttribute(el, "value");
  }
  finishWrites();
}

/** Asks once for the whole document. */
export function resync() {
  if (!awaitsSnapshot) tell("sync");
  awaitsSnapshot = true;
}

/**
 * @param {Page} page
 * @param {Node | null} parent
 * @param {Node | null} before
 * @param {Tree[]} trees
 */
function insert(page, parent, before, trees) {
  if (!parent) return resync();
  for (const tree of trees) call(parent, "insertBefore", build(page, tree, parent), before);
}

/** Call this before changing the page, and its result afterwards, to do what must wait for the last change. */
export function beginChanges() {
  const restoreFocus = keepFocus();
  noteChanges(false);
  return () => {
    finishWrites();
    handOnScrolling();
    const isBackInField = restoreFocus();
    noteChanges(true);
    // A new script expects the elements that came with it to be as the program wrote them.
    finishArrivals(!isBackInField, () => reused.forEach(undoAdditions));
    reused.clear();
  };
}

/** @param {import("./link.js").Op[]} ops */
export function apply(ops) {
  // site/scroll.js is loaded by such a batch, and so comes too late to see where the page was before it.
  if (ops.some(([name]) => name === "use") && !history.state) history.replaceState({ hvmlAt: [scrollX, scrollY] }, "");
  let endChanges = beginChanges();
  for (const [name, ...args] of ops) {
    try {
      if (pageOps[name]) {
        pageOps[name](pageById(currentPageId), ...args);
      } else if (effects[name]) {
        // An effect acts on the page as the program has made it so far.
        endChanges();
        applyEffect(name, args);
        endChanges = beginChanges();
      } else {
        applyToElement(name, args);
      }
    } catch (error) {
      reportError(error);
      if (elementOps[name]) resync();
    }
  }
  endChanges();
  if (ops.length) announce("patch");
}

/**
 * Effects are sent again after a snapshot, so those that have been performed are skipped.
 * @param {string} name
 * @param {any[]} args
 */
function applyEffect(name, [number, ...rest]) {
  if (number <= lastEffect) return;
  lastEffect = number;
  const effect = () => effects[name](number, ...rest);
  // A request may need the scripts before it.
  if (name === "call") afterScripts(() => performRequest(effect));
  else effect();
}

/**
 * @param {string} name
 * @param {any[]} args
 */
function applyToElement(name, [handle, ...rest]) {
  const page = pageById(currentPageId);
  const el = page?.nodes.get(handle);
  if (!page || !el) return resync();
  const changesChildren = "aprt".includes(name);
  const changed = changesChildren ? el : get(el, "parentElement");
  elementOps[name](page, el, ...rest);
  if (changed && (name !== "s" || rest[0] === "value")) followContent(changed, name === "r");
}

// Tells what the program has put in the page from what the browser, a script or an extension has
// added, so that a redraw can leave the additions alone.
import { attr, get, tagOf } from "./dom.js";
import { owners } from "./pages.js";

/**
 * The program's values of the attributes that have changed since the first paint; null if it has none.
 * @type {WeakMap<Node, Map<string, string | null>>}
 */
const programAttributes = new WeakMap();

/** @type {WeakSet<Node>} the elements that others have added */
const addedElements = new WeakSet();

/**
 * The elements from which others have removed some of the program's content. What they have added
 * there stands for that content, as the spans of a syntax highlighter do, so a redraw must not keep it.
 * @type {WeakSet<Node>}
 */
export const rewritten = new WeakSet();

const additionsObserver = new MutationObserver((records) => noteMutations(records, false));

/** @param {Node} root */
export function watchAdditions(root) {
  additionsObserver.observe(root, { subtree: true, childList: true, attributeOldValue: true });
}

/**
 * Call this before and after the renderer's own changes, so that they are not put down to others.
 * @param {boolean} areOwn whether the changes since the last call are the renderer's
 */
export const noteChanges = (areOwn) => noteMutations(additionsObserver.takeRecords(), areOwn);

/**
 * @param {MutationRecord[]} records
 * @param {boolean} areOwn
 */
function noteMutations(records, areOwn) {
  for (const { target, attributeName, oldValue, addedNodes, removedNodes } of records) {
    if (attributeName && !programAttributesOf(target).has(attributeName)) {
      programAttributesOf(target).set(attributeName, oldValue);
    }
    // A custom element adds its own children while the renderer inserts it.
    for (const node of addedNodes) {
      if (isForeign(node)) addedElements.add(node);
    }
    if (!areOwn && [...removedNodes].some((node) => !addedElements.has(node))) rewritten.add(target);
  }
}

/** @param {Node} el */
export function programAttributesOf(el) {
  const attributes = programAttributes.get(el) ?? new Map();
  programAttributes.set(el, attributes);
  return /** @type {Map<string, string | null>} */ (attributes);
}

/**
 * Returns the value that the program has given an attribute, whatever others have made of it.
 * @param {Element} el
 * @param {string} name
 */
export function programAttr(el, name) {
  const value = programAttributes.get(el)?.get(name);
  return value === undefined ? attr(el, name) : value;
}

/**
 * Whether an element is not the server's. A font element does not count: browsers wrap
 * texts in those when they translate a page.
 * @param {Node} node
 */
export const isForeign = (node) => node instanceof Element && !owners.has(node) && tagOf(node) !== "font";

/**
 * Whether others have put a node beside the program's content, rather than in its place.
 * @param {Node} node
 */
export function isAddition(node) {
  const parent = /** @type {HTMLElement} */ (get(node, "parentNode"));
  return addedElements.has(node) && !rewritten.has(parent) && !parent.isContentEditable;
}

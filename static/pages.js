// The documents that the program shows, and their elements by handle.
import { attr, call, childrenOf, tagOf } from "./dom.js";

/**
 * @typedef {string | [string, number, string[], ...unknown[]]} Tree a text, or [tag, handle, attributes, ...children]
 * @typedef {[string, ...(string | number)[]]} Filter an event's type, then a handle or tests
 * @typedef {object} Page
 * @property {number} id
 * @property {Document | ShadowRoot} root
 * @property {Map<number, Element>} nodes
 * @property {Map<string, Map<string, Filter>>} filters by type, then by their JSON
 * @property {HTMLDialogElement} [dialog]
 */

/** @type {Map<string, Page>} by window; "" is the tab */
export const windows = new Map();

/** @type {WeakMap<Node, [Page, number]>} */
export const owners = new WeakMap();

/** @type {WeakSet<Element>} those that are "open" on the server, which does not hear of a visitor's opening or closing */
export const opened = new WeakSet();

/** @param {Node} node */
export const handleOf = (node) => owners.get(node)?.[1] ?? 0;

/** @param {number} id */
export const pageById = (id) => [...windows.values()].find((page) => page.id === id);

/**
 * @param {Page} page
 * @param {number} handle
 * @param {Element} el
 */
export function register(page, handle, el) {
  const old = owners.get(el);
  if (old?.[0].nodes.get(old[1]) === el) old[0].nodes.delete(old[1]);
  page.nodes.set(handle, el);
  owners.set(el, [page, handle]);
}

/**
 * Forgets a node that has been removed, and all inside it.
 * @param {Node} node
 */
export function forget(node) {
  if (!(node instanceof Element)) return;
  const [page, handle] = owners.get(node) ?? [];
  if (handle && page?.nodes.get(handle) === node) {
    page.nodes.delete(handle);
    for (const [type, filters] of page.filters) filters.delete(JSON.stringify([type, handle]));
  }
  childrenOf(node).forEach(forget);
}

/**
 * Takes over the served elements, and returns the sum that the server calls their shape.
 * @param {Page} page
 * @param {Element} el
 * @param {number} parent
 * @param {number} sum
 * @returns {number}
 */
export function adopt(page, el, parent, sum) {
  const handle = Number(attr(el, "hv"));
  let text = 0;
  if (handle) {
    call(el, "removeAttribute", "hv");
    if (attr(el, "open") !== null) opened.add(el);
    sum = Math.imul(sum, 31) + handle * 7 + parent;
  }
  // The parser makes these for misnested tags. Handle 0 has a snapshot remove them.
  const implied = page.nodes.has(handle) || (!handle && tagOf(el) === "p" && !childrenOf(el).length);
  if (handle || implied) register(page, implied ? 0 : handle, el);
  for (const child of tagOf(el) === "noscript" ? [] : childrenOf(el)) {
    if (child instanceof Element) sum = adopt(page, child, handle || parent, sum);
    else if (child instanceof Text && /[^ \t\n\r\f]/.test(child.data)) text = 1;
  }
  return (handle ? Math.imul(sum, 3) + text : sum) >>> 0;
}

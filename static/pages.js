// The documents that the program shows, and their elements by handle.
import { attr, call, childrenOf, tagOf } from "./dom.js";

/**
 * @typedef {string | [tag: string, handle: number, attributes: string[], ...children: unknown[]]} Tree
 * @typedef {[string, ...(string | number)[]]} Filter an event's type, then a handle or tests
 */

/**
 * One document of the program, in the tab or in a dialog.
 * @typedef {object} Page
 * @property {number} id
 * @property {Document | ShadowRoot} root
 * @property {Map<number, Element>} nodes by handle
 * @property {Map<string, Map<string, Filter>>} filters by type, then by their JSON
 * @property {HTMLDialogElement} [dialog]
 */

/** @type {Map<string, Page>} by the window's name; "" is the tab */
export const windows = new Map();

/** @type {WeakMap<Node, [page: Page, handle: number]>} of every element that came from the server */
export const owners = new WeakMap();

/** @param {Node} node */
export const pageOf = (node) => owners.get(node)?.[0];

/** @param {Node} node */
export const handleOf = (node) => owners.get(node)?.[1] ?? 0;

/** @param {number} id */
export const pageById = (id) => [...windows.values()].find((page) => page.id === id);

/**
 * @param {number} pageId
 * @param {number} handle
 */
export const elementOf = (pageId, handle) => pageById(pageId)?.nodes.get(handle);

/**
 * Gives an element a handle, in place of any that it had.
 * @param {Page} page
 * @param {number} handle
 * @param {Element} el
 */
export function register(page, handle, el) {
  const oldNodes = pageOf(el)?.nodes;
  if (oldNodes?.get(handleOf(el)) === el) oldNodes.delete(handleOf(el));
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
 * Registers the served elements at and below el, and adds them to a checksum of the
 * document's shape. It must compute the same sum as shapeOf in live/shape.go.
 * @param {Page} page
 * @param {Element} el
 * @param {number} parentHandle
 * @param {number} sum
 * @returns {number}
 */
export function adopt(page, el, parentHandle, sum) {
  const handle = Number(attr(el, "hv")); // 0 if the server did not send this element
  if (handle) {
    call(el, "removeAttribute", "hv");
    sum = Math.imul(sum, 31) + handle * 7 + parentHandle;
  }
  // The parser makes these for misnested tags. They get the handle 0, so that a snapshot removes them.
  const isCopy = page.nodes.has(handle);
  const isImpliedParagraph = !handle && tagOf(el) === "p" && !childrenOf(el).length;
  if (isCopy || isImpliedParagraph) register(page, 0, el);
  else if (handle) register(page, handle, el);

  // Where scripts run, the content of noscript is parsed as one text.
  const children = tagOf(el) === "noscript" ? [] : childrenOf(el);
  let hasVisibleText = false;
  for (const child of children) {
    if (child instanceof Element) sum = adopt(page, child, handle || parentHandle, sum);
    else if (child instanceof Text && /[^ \t\n\r\f]/.test(child.data)) hasVisibleText = true;
  }
  if (handle) sum = Math.imul(sum, 3) + Number(hasVisibleText);
  return sum >>> 0; // as a uint32
}

// Puts nodes in order, without losing what the browser holds in them.
import { call, childrenOf, contentOf, get } from "./dom.js";
import { keepFocus, keepScrolling, withoutFocusEvents } from "./focus.js";

/**
 * Puts a node, which may be in the page already, before a child of parent or at its end.
 * @param {Node} parent
 * @param {Node} node
 * @param {Node | null} before
 */
export function move(parent, node, before) {
  const isLiveElement = node instanceof Element && get(node, "isConnected") && get(parent, "isConnected");
  const moveBefore = Reflect.get(Element.prototype, "moveBefore");
  if (!isLiveElement) {
    call(parent, "insertBefore", node, before);
  } else if (moveBefore) {
    moveBefore.call(parent, node, before);
  } else {
    // This takes the element out of the page for a moment.
    const restoreFocus = keepFocus();
    const restoreScrolling = keepScrolling(node);
    withoutFocusEvents(() => call(parent, "insertBefore", node, before));
    restoreFocus();
    restoreScrolling();
  }
}

/**
 * Returns the most elements that are in the wanted order already: a longest increasing subsequence.
 * @param {Node[]} current
 * @param {Node[]} wanted
 */
function alreadyInOrder(current, wanted) {
  /** @typedef {{node: Node, place: number, previous?: Run}} Run the end of a series of elements in order */
  const places = new Map(current.map((node, place) => [node, place]));
  /** @type {Run[]} for each length, the run that ends earliest */
  const runs = [];
  for (const node of wanted) {
    const place = places.get(node);
    if (place === undefined || node instanceof Text) continue;
    let low = 0;
    let high = runs.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (runs[middle].place < place) low = middle + 1;
      else high = middle;
    }
    runs[low] = { node, place, previous: runs[low - 1] };
  }
  /** @type {Set<Node>} */
  const nodes = new Set();
  for (let run = runs.at(-1); run; run = run.previous) nodes.add(run.node);
  return nodes;
}

/**
 * Makes some nodes children of an element, in that order, and moves as few elements as it can.
 * Other children stay where they are.
 * @param {Element} parent
 * @param {Node[]} wanted
 */
export function arrange(parent, wanted) {
  const content = contentOf(parent);
  const staying = alreadyInOrder(childrenOf(parent), wanted);
  const unplaced = new Set(wanted);
  /** @type {Node | null} */
  let next = get(content, "firstChild");
  for (const node of wanted) {
    // What is passed over is either another child, or will be moved in its turn.
    while (next && next !== node && (staying.has(node) || !unplaced.has(next))) next = get(next, "nextSibling");
    if (node === next) next = get(next, "nextSibling");
    else move(content, node, next);
    unplaced.delete(node);
  }
}

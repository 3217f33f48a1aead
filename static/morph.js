// Builds elements from trees, and reshapes existing ones to match a tree while
// keeping their focus, scroll and state.
import { attr, call, childrenOf, detach, get, holder, tagOf } from "./dom.js";
import { followAttribute, isField, isUnseen, noteEdit, retype } from "./fields.js";
import { forget, opened, owners, register } from "./pages.js";

/**
 * @typedef {import("./pages.js").Page} Page
 * @typedef {import("./pages.js").Tree} Tree
 * @typedef {Exclude<Tree, string>} ElementTree
 */

const w3 = "http://www.w3.org/";

/** @type {Record<string, string>} */
export const spaces = { svg: w3 + "2000/svg", math: w3 + "1998/Math/MathML", xlink: w3 + "1999/xlink", xml: w3 + "XML/1998/namespace" };

/**
 * @param {Element} el
 * @param {string} name
 * @param {string} [value] none removes it
 */
export function setAttribute(el, name, value) {
  const space = /^(xlink|xml):/.exec(name);
  if (name === "open") opened[value === undefined ? "delete" : "add"](el);
  if (value === undefined) {
    // Without close(), a modal dialog would leave the page inert.
    if (name === "open" && el instanceof HTMLDialogElement) el.close();
    call(el, "removeAttribute", name);
  } else if (attr(el, name) === value) {
    // Setting it again would reload a frame or restart an animation.
  } else if (space && !(el instanceof HTMLElement)) {
    call(el, "setAttributeNS", spaces[space[1]], name, value);
  } else {
    try {
      call(el, "setAttribute", name, value);
    } catch {
      // Names such as "@click" parse, but older browsers will not set them.
      const parsed = new DOMParser().parseFromString(`<p ${name}>`, "text/html").body.children[0].attributes[0];
      call(el, "setAttributeNode", Object.assign(document.importNode(parsed), { value }));
    }
  }
}

/**
 * @param {Page} page
 * @param {Tree} tree
 * @returns {Node}
 */
export function build(page, tree) {
  if (typeof tree === "string") return new Text(tree);
  const [space, tag] = tree[0].split(" ");
  return morph(page, tag ? document.createElementNS(spaces[space], tag) : document.createElement(space), tree, true);
}

/**
 * @param {Page} page
 * @param {Element} el
 * @param {ElementTree} tree
 * @param {boolean} whole whether this is a snapshot, rather than new content
 */
export function morph(page, el, [, handle, attributes, ...children], whole) {
  const trees = /** @type {Tree[]} */ (children);
  const ignored = owners.has(el) && attr(el, "hvml-ignore") !== null;
  register(page, handle, el);
  const names = attributes.filter((_, i) => i % 2 === 0);
  // A snapshot leaves what the visitor has opened or closed, unless the program has since.
  const toggled = whole && opened.has(el) === names.includes("open") && opened.has(el) === (attr(el, "open") === null);
  // The program speaks to the script that owns an element through data attributes.
  const ours = (/** @type {string} */ name) => (ignored ? name.startsWith("data-") : name !== "open" || !toggled);
  for (const name of ["open", .../** @type {string[]} */ (call(el, "getAttributeNames"))]) {
    if (!names.includes(name) && !/^hvml-(busy|state)$/.test(name) && ours(name)) setAttribute(el, name);
  }
  names.forEach((name, i) => ours(name) && setAttribute(el, name, attributes[2 * i + 1]));
  if (ignored) registerMissing(page, trees);
  else morphChildren(page, el, trees, whole);
  if (!ignored && isField(el)) {
    // An edit on its way may name the element that this one replaces.
    if (isUnseen(el)) (whole ? noteEdit : retype)(el);
    for (const name of ["value", "checked"]) followAttribute(el, name);
  }
  return el;
}

/**
 * Gives patches somewhere to go, for elements that a page's script has taken over.
 * @param {Page} page
 * @param {Tree[]} trees
 */
function registerMissing(page, trees) {
  for (const tree of trees) {
    if (typeof tree === "string") continue;
    if (!page.nodes.has(tree[1])) register(page, tree[1], document.createElement("div"));
    registerMissing(page, /** @type {Tree[]} */ (tree.slice(3)));
  }
}

/**
 * What an old element must share with a new one to stand for it.
 * @param {string} tag
 * @param {(name: string) => string | null | undefined} read
 * @param {() => string | null} text
 */
const likeness = (tag, read, text) =>
  JSON.stringify([tag, ...["id", "name", "type", "hvml-ignore"].map((name) => read(name) ?? 0), tag === "script" && [read("src") ?? 0, text()]]);

/** @param {Element} el */
export const fullTag = (el) => (el instanceof SVGElement ? "svg " : get(el, "namespaceURI") === spaces.math ? "math " : "") + tagOf(el);

/**
 * @param {Page} page
 * @param {Element} parent
 * @param {Tree[]} trees
 * @param {boolean} whole
 */
export function morphChildren(page, parent, trees, whole) {
  const old = childrenOf(parent);
  /** @type {Map<string, Node[]>} */
  const spare = new Map();
  const known = trees.map((tree) => (typeof tree === "string" ? undefined : page.nodes.get(tree[1])));
  const claimed = new Set(known);
  for (const node of old.toReversed()) {
    const own = node instanceof Element && owners.has(node) && !claimed.has(node);
    const key = own ? likeness(fullTag(node), (name) => attr(node, name), () => get(node, "textContent")) : node instanceof Text && "";
    if (key !== false) (spare.get(key) ?? spare.set(key, []).get(key))?.push(node);
  }
  const wanted = trees.map((tree, i) => {
    if (typeof tree === "string") {
      const text = /** @type {Text} */ (spare.get("")?.pop() ?? new Text());
      if (text.data !== tree) text.data = tree;
      return text;
    }
    const read = (/** @type {string} */ name) => tree[2].find((_, at) => at % 2 && tree[2][at - 1] === name);
    const el = known[i] ?? (spare.size && spare.get(likeness(tree[0], read, () => tree.slice(3).join("")))?.pop());
    return el ? morph(page, /** @type {Element} */ (el), tree, whole) : build(page, tree);
  });
  const kept = new Set(wanted);
  // Extensions and page scripts add their own elements to these three.
  const shared = /^(html|head|body)$/.test(tagOf(parent));
  for (const node of childrenOf(parent)) {
    if (kept.has(node) || (shared && node instanceof Element && !owners.has(node) && tagOf(node) !== "font")) continue;
    detach(node);
    if (whole) queueMicrotask(() => get(node, "isConnected") || forget(node));
    else forget(node);
  }
  let next = get(holder(parent), "firstChild");
  for (const node of wanted) {
    while (next && !kept.has(next)) next = get(next, "nextSibling");
    if (node === next) next = get(next, "nextSibling");
    else call(holder(parent), "insertBefore", node, next);
  }
}

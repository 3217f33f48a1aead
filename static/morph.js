// Builds elements from trees, and reshapes existing ones to match a tree while
// keeping their focus, scroll and state.
import { attr, call, childrenOf, detach, get, hasAttr, tagOf } from "./dom.js";
import { followAttribute, hasUnseenEdit, isField, noteEdit, retype } from "./fields.js";
import { arrange } from "./move.js";
import { forget, openOnServer, owners, register } from "./pages.js";

/**
 * @typedef {import("./pages.js").Page} Page
 * @typedef {import("./pages.js").Tree} Tree
 * @typedef {Exclude<Tree, string>} ElementTree
 */

/** @type {Record<string, string>} */
const namespaces = {
  svg: "http://www.w3.org/2000/svg",
  math: "http://www.w3.org/1998/Math/MathML",
  xlink: "http://www.w3.org/1999/xlink",
  xml: "http://www.w3.org/XML/1998/namespace",
};

/** The attributes that the renderer sets, and the server does not know of. */
const rendererAttributes = /^hvml-(busy|state)$/;

/**
 * @param {Element} el
 * @param {string} name
 */
export function removeAttribute(el, name) {
  if (name === "open") {
    openOnServer.delete(el);
    // Without close(), a modal dialog would leave the page inert.
    if (el instanceof HTMLDialogElement) el.close();
  }
  call(el, "removeAttribute", name);
}

/**
 * @param {Element} el
 * @param {string} name
 * @param {string} value
 */
export function setAttribute(el, name, value) {
  if (name === "open") openOnServer.add(el);
  // Setting it again would reload a frame or restart an animation.
  if (attr(el, name) === value) return;
  const prefix = /^(xlink|xml):/.exec(name)?.[1];
  if (prefix && !(el instanceof HTMLElement)) {
    call(el, "setAttributeNS", namespaces[prefix], name, value);
    return;
  }
  try {
    call(el, "setAttribute", name, value);
  } catch {
    // Names such as "@click" parse, but older browsers will not set them.
    const parsed = new DOMParser().parseFromString(`<p ${name}>`, "text/html");
    const attribute = document.importNode(parsed.body.children[0].attributes[0]);
    attribute.value = value;
    call(el, "setAttributeNode", attribute);
  }
}

/**
 * Returns an element's tag as a tree has it: "p", "svg circle" or "math mi".
 * @param {Element} el
 */
export function fullTag(el) {
  if (el instanceof SVGElement) return "svg " + tagOf(el);
  if (get(el, "namespaceURI") === namespaces.math) return "math " + tagOf(el);
  return tagOf(el);
}

/**
 * @param {Page} page
 * @param {Tree} tree
 * @returns {Node}
 */
export function build(page, tree) {
  if (typeof tree === "string") return new Text(tree);
  const [name] = tree;
  const [space, tag] = name.split(" ");
  const el = tag ? document.createElementNS(namespaces[space], tag) : document.createElement(name);
  // The new element is empty, so anything in the tree that exists already is being moved by a snapshot.
  return morph(page, el, tree, true);
}

/**
 * Reshapes an element to match a tree, and gives it the tree's handle.
 * @param {Page} page
 * @param {Element} el
 * @param {ElementTree} tree
 * @param {boolean} isSnapshot whether the tree restates the document, rather than brings new content
 */
export function morph(page, el, [, handle, attributes, ...children], isSnapshot) {
  const trees = /** @type {Tree[]} */ (children);
  const belongsToScript = owners.has(el) && hasAttr(el, "hvml-ignore");
  register(page, handle, el);
  if (belongsToScript) {
    // The program speaks to that script through data attributes.
    morphAttributes(el, attributes, (name) => name.startsWith("data-"));
    registerMissing(page, trees);
    return el;
  }
  const keepsOpenState = isSnapshot && isToggledOnlyByVisitor(el, attributes);
  morphAttributes(el, attributes, (name) => name !== "open" || !keepsOpenState);
  morphChildren(page, el, trees, isSnapshot);
  if (isField(el)) {
    // An edit that is on its way may name the handle that this element had before, so it is sent again.
    if (hasUnseenEdit(el)) {
      if (isSnapshot) noteEdit(el);
      else retype(el);
    }
    followAttribute(el, "value");
    followAttribute(el, "checked");
  }
  return el;
}

/**
 * @param {string[]} attributes as in a tree: a name, its value, the next name, and so on
 * @param {string} name
 */
const valueIn = (attributes, name) => attributes.find((_, i) => i % 2 === 1 && attributes[i - 1] === name);

/**
 * Whether the visitor has opened or closed an element such as details, and the program has not since.
 * @param {Element} el
 * @param {string[]} attributes that the server has for it now
 */
function isToggledOnlyByVisitor(el, attributes) {
  const wasOpen = openOnServer.has(el);
  const byVisitor = wasOpen !== hasAttr(el, "open");
  const byProgram = wasOpen !== (valueIn(attributes, "open") !== undefined);
  return byVisitor && !byProgram;
}

/**
 * @param {Element} el
 * @param {string[]} attributes
 * @param {(name: string) => boolean} mayChange
 */
function morphAttributes(el, attributes, mayChange) {
  const names = attributes.filter((_, i) => i % 2 === 0);
  // "open" is always tried, so that openOnServer is right even if the visitor has closed the element.
  for (const name of ["open", .../** @type {string[]} */ (call(el, "getAttributeNames"))]) {
    const isObsolete = !names.includes(name) && !rendererAttributes.test(name);
    if (isObsolete && mayChange(name)) removeAttribute(el, name);
  }
  names.forEach((name, i) => {
    if (mayChange(name)) setAttribute(el, name, attributes[2 * i + 1]);
  });
}

/**
 * Gives patches somewhere to go, for elements that a page's script has taken over.
 * @param {Page} page
 * @param {Tree[]} trees
 */
function registerMissing(page, trees) {
  for (const tree of trees) {
    if (typeof tree === "string") continue;
    const [, handle, , ...children] = tree;
    if (!page.nodes.has(handle)) register(page, handle, document.createElement("div"));
    registerMissing(page, /** @type {Tree[]} */ (children));
  }
}

/**
 * Returns what an old element must share with a new one to be reused for it.
 * @param {string} tag
 * @param {(name: string) => string | null | undefined} readAttribute
 * @param {() => string | null} readText
 */
function reuseKey(tag, readAttribute, readText) {
  const parts = [tag, ...["id", "name", "type", "hvml-ignore"].map(readAttribute)];
  // A browser runs a script only once, so other code needs a new element.
  if (tag === "script") parts.push(readAttribute("src"), readText());
  return JSON.stringify(parts);
}

/** The reuse key of every text. */
const textKey = "";

/**
 * Returns the children that may be reused, by their key. Each list has the first child last.
 * @param {Element} parent
 * @param {Set<Node | undefined>} claimed those that a tree names by their handle
 */
function reusableChildren(parent, claimed) {
  /** @type {Map<string, Node[]>} */
  const reusable = new Map();
  for (const node of childrenOf(parent).toReversed()) {
    let key = textKey;
    if (node instanceof Element && owners.has(node) && !claimed.has(node)) {
      key = reuseKey(fullTag(node), (name) => attr(node, name), () => get(node, "textContent"));
    } else if (!(node instanceof Text)) {
      continue;
    }
    if (!reusable.has(key)) reusable.set(key, []);
    reusable.get(key)?.push(node);
  }
  return reusable;
}

/**
 * @param {Map<string, Node[]>} reusable
 * @param {ElementTree} tree
 */
function takeReusable(reusable, tree) {
  if (!reusable.size) return undefined;
  const [tag, , attributes] = tree;
  const key = reuseKey(tag, (name) => valueIn(attributes, name), () => tree.slice(3).join(""));
  return /** @type {Element | undefined} */ (reusable.get(key)?.pop());
}

/**
 * Makes an element's children match some trees. For each tree it takes the element with
 * that handle, or else an old child that is like it, or else builds a new one.
 * @param {Page} page
 * @param {Element} parent
 * @param {Tree[]} trees
 * @param {boolean} isSnapshot
 */
export function morphChildren(page, parent, trees, isSnapshot) {
  const byHandle = trees.map((tree) => (typeof tree === "string" ? undefined : page.nodes.get(tree[1])));
  const reusable = reusableChildren(parent, new Set(byHandle));
  const wanted = trees.map((tree, i) => {
    if (typeof tree === "string") {
      const text = /** @type {Text} */ (reusable.get(textKey)?.pop() ?? new Text());
      if (text.data !== tree) text.data = tree;
      return text;
    }
    const el = byHandle[i] ?? takeReusable(reusable, tree);
    return el ? morph(page, el, tree, isSnapshot) : build(page, tree);
  });
  removeOthers(parent, new Set(wanted), isSnapshot);
  arrange(parent, wanted);
}

/**
 * Whether an extension or a page's script has added a node. A font element does not
 * count: browsers wrap texts in those when they translate a page.
 * @param {Node} node
 */
const isForeign = (node) => node instanceof Element && !owners.has(node) && tagOf(node) !== "font";

/**
 * @param {Element} parent
 * @param {Set<Node>} kept
 * @param {boolean} isSnapshot
 */
function removeOthers(parent, kept, isSnapshot) {
  const keepsForeign = /^(html|head|body)$/.test(tagOf(parent));
  for (const node of childrenOf(parent)) {
    if (kept.has(node) || (keepsForeign && isForeign(node))) continue;
    detach(node);
    // The rest of a snapshot may put the node somewhere else.
    if (isSnapshot) queueMicrotask(() => forgetIfDetached(node));
    else forget(node);
  }
}

/** @param {Node} node */
function forgetIfDetached(node) {
  if (!get(node, "isConnected")) forget(node);
}

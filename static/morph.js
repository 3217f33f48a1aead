// Builds elements from trees, and reshapes existing ones to match a tree while
// keeping their focus, scroll and state.
import { isAddition, isForeign, noteChanges, programAttr, programAttributesOf } from "./additions.js";
import { rewritten, watchAdditions } from "./additions.js";
import { noteBuilt } from "./arrivals.js";
import { setAttribute, writeAttribute } from "./attributes.js";
import { attr, call, childrenOf, contentOf, contents, detach, get, hasAttr, inertDocument } from "./dom.js";
import { namespaces, tagOf } from "./dom.js";
import { hasUnseenEdit, isField, noteEdit, retype, unsentEdits } from "./fields.js";
import { followAttribute } from "./follow.js";
import { matchByIds, matchSiblings, partners } from "./match.js";
import { arrange, move } from "./move.js";
import { adopt, forget, handleOf, owners, register } from "./pages.js";

/**
 * @typedef {import("./pages.js").Page} Page
 * @typedef {import("./pages.js").Tree} Tree
 * @typedef {Exclude<Tree, string>} ElementTree
 */

/** The attributes that the renderer sets, and the one that says what the visitor has opened. */
const lastingAttributes = /^(hvml-(busy|state|uploading)|open)$/;

/** The attributes that a redraw always sets, because a field shows them whatever it showed before. */
const fieldAttributes = /^(value|checked|selected)$/;

/** The elements that keep whatever others put in them. */
const outerTags = /^(html|head|body)$/;

/** @type {Set<Element>} the elements that the current batch has reused for new ones */
export const reused = new Set();

/**
 * The moves of reused elements to other parents. An element keeps its state only if it never leaves the
 * page, so they wait until the new parents are in it.
 * @type {(() => void)[]}
 */
const waitingMoves = [];

/** @type {Set<Node>} old nodes that stay in the page until those moves, because they are or hold such an element */
const waitingRemovals = new Set();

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
 * Builds a node outside the page, so that nothing loads before all its attributes are set.
 * @param {Page} page
 * @param {Tree} tree
 * @param {Node} parent that it is meant for
 * @returns {Node}
 */
export function build(page, tree, parent) {
  if (typeof tree === "string") return new Text(tree);
  const [name, , attributes] = tree;
  const [space, tag] = name.split(" ");
  // Custom elements would not work in a shadow root that the inert document has made.
  const maker = tree.some(shadowModeOf) ? document : inertDocument;
  const is = valueIn(attributes, "is");
  const el = tag ? maker.createElementNS(namespaces[space], tag) : maker.createElement(name, { is });
  if (shadowModeOf(tree)) declareShadowRoot(page, parent, el, tree);
  // The new element is empty, so anything in the tree that exists already is being moved by a snapshot.
  morph(page, el, tree, true);
  if (hasAttr(el, "selected")) followAttribute(el, "selected");
  noteBuilt(el);
  return el;
}

/** @param {unknown} tree which may be of a template that declares a shadow root */
export const shadowModeOf = (tree) =>
  Array.isArray(tree) && tree[0] === "template" && valueIn(tree[2], "shadowrootmode");

/**
 * Has a template's content go into its parent's shadow root. The template stays, empty, to stand for the root.
 * @param {Page} page
 * @param {Node} host
 * @param {Element} template
 * @param {ElementTree} tree
 */
function declareShadowRoot(page, host, template, tree) {
  const has = (/** @type {string} */ option) => valueIn(tree[2], "shadowroot" + option) !== undefined;
  const options = { mode: shadowModeOf(tree), delegatesFocus: has("delegatesfocus"), clonable: has("clonable") };
  try {
    // The parser has made those of the first paint, and kept no template.
    const root = get(host, "shadowRoot") ?? /** @type {ShadowRoot} */ (call(host, "attachShadow", options));
    for (const child of root.children) adopt(page, child, 0, 0);
    contents.set(template, root);
    watchAdditions(root);
  } catch {
    // The parser too leaves a plain template in an element that cannot have a shadow root.
  }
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
  const isReused = owners.has(el) && handleOf(el) !== handle;
  register(page, handle, el);
  partners.delete(el);
  if (belongsToScript) {
    // The program speaks to that script through data attributes.
    morphAttributes(el, attributes, (name) => name.startsWith("data-"));
    registerMissing(page, trees);
    return el;
  }
  if (isReused) {
    reused.add(el);
    if (!seemsSame(el, attributes)) undoAdditions(el);
  }
  morphAttributes(el, attributes, () => true);
  // The browser fills this with a copy of the selected option.
  if (tagOf(el) !== "selectedcontent") morphChildren(page, el, trees, isSnapshot);
  if (isField(el)) {
    // An edit that is on its way may name the handle that this element had before, so it is sent again.
    if (hasUnseenEdit(el)) {
      if (isSnapshot) noteEdit(el);
      else retype(el);
    } else if (!isReused && unsentEdits.has(el)) {
      return el; // the server has yet to hear what the program's last change made of it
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
export const valueIn = (attributes, name) =>
  attributes.find((_, i) => i % 2 === 1 && attributes[i - 1] === name);

/**
 * Whether a reused element stands for what it did before. Without an id or name, its first class must tell.
 * @param {Element} el
 * @param {string[]} attributes that the program has for it now
 */
function seemsSame(el, attributes) {
  const [before, after] = [programAttr(el, "class"), valueIn(attributes, "class")].map((list) => list?.split(" ")[0]);
  return attr(el, "id") || attr(el, "name") || before === after;
}

/**
 * Leaves an element with only the attributes and children that the program has given it.
 * @param {Element} el
 */
export function undoAdditions(el) {
  if (outerTags.test(tagOf(el))) return;
  for (const [name, value] of programAttributesOf(el)) {
    if (!lastingAttributes.test(name)) writeAttribute(el, name, value);
  }
  childrenOf(el).filter(isAddition).forEach(detach);
}

/**
 * Sets the attributes that the program has changed. The rest stay as the visitor or a script has left them.
 * @param {Element} el
 * @param {string[]} attributes
 * @param {(name: string) => boolean} mayChange
 */
function morphAttributes(el, attributes, mayChange) {
  noteChanges(true); // to open one details may have closed this one
  const present = /** @type {string[]} */ (call(el, "getAttributeNames"));
  const wanted = attributes.filter((_, i) => i % 2 === 0);
  for (const name of new Set([...present, ...programAttributesOf(el).keys(), ...wanted])) {
    const value = valueIn(attributes, name) ?? null;
    const isDue = value !== programAttr(el, name) || fieldAttributes.test(name);
    if (isDue && mayChange(name)) setAttribute(el, name, value);
  }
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
 * Replaces an element's content, and reuses what it can of the old.
 * @param {Page} page
 * @param {Element} root
 * @param {Tree[]} trees
 */
export function replaceContent(page, root, trees) {
  // A replacement that has failed may have left some.
  waitingMoves.length = 0;
  waitingRemovals.clear();
  matchByIds(root, trees);
  morphChildren(page, root, trees, false);
  // A move may add others to the list, for what is inside the element that it has moved.
  for (const waiting of waitingMoves) waiting();
  for (const node of waitingRemovals) {
    detach(node);
    forget(node);
  }
}

/**
 * Makes an element's children match some trees. For each tree it takes the element with
 * that handle, or else an old one that is like it, or else builds a new one.
 * @param {Page} page
 * @param {Element} parent
 * @param {Tree[]} trees
 * @param {boolean} isSnapshot
 */
function morphChildren(page, parent, trees, isSnapshot) {
  const children = childrenOf(parent);
  const elementTrees = trees.filter((tree) => typeof tree !== "string");
  const byHandle = new Set(elementTrees.map((tree) => page.nodes.get(tree[1])));
  const elements = /** @type {Element[]} */ (children.filter((node) => owners.has(node)));
  matchSiblings(
    elements.filter((el) => !partners.has(el) && !byHandle.has(el)),
    elementTrees.filter((tree) => !partners.has(tree) && !page.nodes.has(tree[1])),
  );
  const texts = children.filter((node) => node instanceof Text).toReversed();
  const wanted = trees.map((tree) => {
    if (typeof tree === "string") {
      const text = texts.pop() ?? new Text();
      if (text.data !== tree) text.data = tree;
      return text;
    }
    // A snapshot may have put the partner elsewhere meanwhile, by its handle.
    const partner = partners.get(tree);
    const isFree = partners.has(partner);
    if (isFree && get(partner, "parentNode") !== contentOf(parent)) return reservePlace(page, partner, tree);
    const el = isFree ? partner : page.nodes.get(tree[1]);
    return el ? morph(page, el, tree, isSnapshot) : build(page, tree, parent);
  });
  removeOthers(parent, new Set(wanted), isSnapshot);
  arrange(parent, wanted);
}

/**
 * Returns a node that stands in for an element until that is moved here from another parent.
 * @param {Page} page
 * @param {Element} el
 * @param {ElementTree} tree
 */
function reservePlace(page, el, tree) {
  const place = new Text();
  waitingMoves.push(() => {
    move(/** @type {Node} */ (get(place, "parentNode")), el, place);
    detach(place);
    waitingRemovals.delete(el);
    morph(page, el, tree, false);
  });
  return place;
}

/**
 * @param {Element} parent
 * @param {Set<Node>} kept
 * @param {boolean} isSnapshot
 */
function removeOthers(parent, kept, isSnapshot) {
  const keepsForeign = outerTags.test(tagOf(parent));
  for (const node of childrenOf(parent)) {
    if (kept.has(node) || isAddition(node) || (keepsForeign && isForeign(node))) continue;
    if (!isSnapshot && holdsPartner(node)) {
      waitingRemovals.add(node);
      continue;
    }
    detach(node);
    // The rest of a snapshot may put the node somewhere else.
    if (isSnapshot) queueMicrotask(() => get(node, "isConnected") || forget(node));
    else forget(node);
  }
  rewritten.delete(parent);
}

/** @type {(node: Node) => boolean} whether a node, or one in it, has yet to be reused elsewhere */
const holdsPartner = (node) => partners.has(node) || [...get(node, "childNodes")].some(holdsPartner);

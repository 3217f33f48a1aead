// Chooses which old element is reused for which new one, when content is replaced.
import { programAttr } from "./additions.js";
import { call, childrenOf, contents, get } from "./dom.js";
import { fullTag, shadowModeOf, valueIn } from "./morph.js";
import { owners } from "./pages.js";

/** @typedef {import("./morph.js").ElementTree} ElementTree */

/** The attributes that tell which element it is, or that act only on a new one. */
const identityAttributes = ["id", "name", "type", "is", "hvml-ignore", "autoplay", "sandbox", "allow"];

/** Among how many siblings an element's like is sought, so that a long list does not take quadratic time. */
const mostCompared = 32;

/**
 * Returns what an old element must share with a new one to be reused for it.
 * @param {string} tag
 * @param {(name: string) => string | null | undefined} readAttribute
 * @param {() => string | null} readText
 * @param {boolean} hasShadowRoot which an element can never lose
 */
function reuseKey(tag, readAttribute, readText, hasShadowRoot) {
  const parts = [tag, hasShadowRoot, ...identityAttributes.map(readAttribute)];
  // A browser runs a script only once, and a frame that is given another address adds to the history.
  if (/\b(script|iframe|embed)$/.test(tag)) parts.push(readAttribute("src"));
  if (/\bscript$/.test(tag)) parts.push(readText());
  return JSON.stringify(parts);
}

/** @param {Element} el */
function keyOfElement(el) {
  const hasShadowRoot = childrenOf(el).some((child) => contents.get(child) instanceof ShadowRoot);
  return reuseKey(fullTag(el), (name) => programAttr(el, name), () => get(el, "textContent"), hasShadowRoot);
}

/** @param {ElementTree} tree */
const keyOfTree = (tree) =>
  reuseKey(tree[0], (name) => valueIn(tree[2], name), () => tree.slice(3).join(""), tree.some(shadowModeOf));

/**
 * Does what Map.groupBy does in newer browsers.
 * @template T, K
 * @param {T[]} items
 * @param {(item: T) => K} keyOf
 */
function groupBy(items, keyOf) {
  /** @type {Map<K, T[]>} */
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    group.push(item);
    groups.set(key, group);
  }
  return groups;
}

/**
 * The pairs that have been made, in both directions: a tree's old element, and that element's tree until
 * it has been reshaped.
 * @type {WeakMap<object, any>}
 */
export const partners = new WeakMap();

/**
 * @param {object} one
 * @param {object} other
 */
const pair = (one, other) => partners.set(one, other).set(other, one);

/**
 * Pairs the elements that have the same id, at any depth, and then the wrappers that hold them.
 * @param {Element} root whose content is being replaced
 * @param {unknown[]} trees
 */
export function matchByIds(root, trees) {
  const withIds = /** @type {Element[]} */ (call(root, "querySelectorAll", "[id]"));
  const olds = groupBy([...withIds], keyOfElement);
  /** @type {(tree: any) => Element | undefined} */
  const match = (tree) => {
    if (typeof tree === "string") return undefined;
    const isClosed = /^(template|noscript)$/.test(tree[0]) || valueIn(tree[2], "hvml-ignore") !== undefined;
    /** @type {Element[]} */
    const held = isClosed ? [] : tree.slice(3).flatMap((/** @type {unknown} */ child) => match(child) ?? []);
    const key = keyOfTree(/** @type {ElementTree} */ (tree));
    const fits = (/** @type {Element} */ el) =>
      el !== root && owners.has(el) && !partners.has(el) && keyOfElement(el) === key;
    // Of the old wrappers, the one that held the most of these comes first.
    const parents = held.map((el) => /** @type {Element} */ (get(el, "parentNode")));
    const wrappers = [...groupBy(parents, (el) => el).values()].toSorted((a, b) => b.length - a.length).flat();
    const old = (olds.get(key) ?? wrappers).find(fits);
    if (old) pair(old, tree);
    return old;
  };
  if (olds.size) trees.forEach(match);
}

/**
 * Returns the tags, attributes and words in an element or a tree.
 * @param {Element | ElementTree} item
 */
function wordsOf(item) {
  const text =
    item instanceof Element
      ? get(item, "outerHTML")
      : item.flat(Infinity).filter((part) => typeof part === "string").join(" ");
  return new Set(text.match(/[^\s<>="]+/g));
}

/**
 * Pairs old children with the new ones of the same key, keeping their order. If there are more of one
 * than of the other, those that share the most words are paired.
 * @param {Element[]} children
 * @param {ElementTree[]} trees
 */
export function matchSiblings(children, trees) {
  if (!children.length) return;
  const news = groupBy(trees, keyOfTree);
  for (const [key, olds] of groupBy(children, keyOfElement)) {
    const [fewer, more] = [olds, news.get(key) ?? []].toSorted((a, b) => a.length - b.length);
    const wordsOfMore = more.length > fewer.length ? more.map(wordsOf) : [];
    let next = 0;
    fewer.forEach((item, i) => {
      // Enough must be left for the items that follow.
      const candidates = wordsOfMore.slice(next, Math.min(more.length - fewer.length + i + 1, next + mostCompared));
      if (candidates.length > 1) {
        const words = [...wordsOf(item)];
        const shared = candidates.map((other) => words.filter((word) => other.has(word)).length);
        next += shared.indexOf(Math.max(...shared));
      }
      pair(item, more[next++]);
    });
  }
}

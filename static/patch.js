// Applies the operations of a batch.
import { call, childrenOf, detach, get, holder } from "./dom.js";
import { listen, sendWithFields, submits } from "./events.js";
import { entry, followAttribute, isField, keepFocus, writeValue } from "./fields.js";
import { complete, hangUp, link, tell } from "./link.js";
import { build, morphChildren, setAttribute } from "./morph.js";
import { announce, notice, setState } from "./notice.js";
import { forget, owners, pageById, windows } from "./pages.js";
import { closeDialogs, show } from "./windows.js";

/**
 * @typedef {import("./pages.js").Page} Page
 * @typedef {import("./pages.js").Tree} Tree
 */

export const patching = { page: 0, effect: 0, syncing: false };

/** @type {Record<string, Promise<{default: Function}>>} one each, because separate imports settle in any order */
const imported = {};

/** Asks once for the whole document. */
export function resync() {
  if (!patching.syncing) tell("sync");
  patching.syncing = true;
}

/**
 * @param {Page} page
 * @param {Node | null} parent
 * @param {Node | null} before
 * @param {Tree[]} trees
 */
function insert(page, parent, before, trees) {
  if (!parent) return resync();
  for (const tree of trees) call(parent, "insertBefore", build(page, tree), before);
}

/** @type {Record<string, (page: Page, el: Element, ...args: any[]) => void>} */
const elementOps = {
  a: (page, el, ...trees) => insert(page, holder(el), null, trees),
  p: (page, el, ...trees) => insert(page, holder(el), childrenOf(el)[0] ?? null, trees),
  b: (page, el, ...trees) => insert(page, get(el, "parentNode"), el, trees),
  f: (page, el, ...trees) => insert(page, get(el, "parentNode"), get(el, "nextSibling"), trees),
  r: (page, el, ...trees) => morphChildren(page, el, trees, false),
  x(_, el) {
    detach(el);
    forget(el);
  },
  s(_, el, name, value) {
    setAttribute(el, name, value);
    followAttribute(el, name);
  },
  t(page, el, after, text) {
    const previous = page.nodes.get(after);
    let next = previous ? get(previous, "nextSibling") : get(holder(el), "firstChild");
    for (let old; (old = next) && !owners.has(old) && (old instanceof Text || get(old, "nodeName") === "FONT"); detach(old)) {
      next = get(old, "nextSibling");
    }
    insert(page, holder(el), next, [text]);
  },
};

/** @type {Record<string, (page: Page | undefined, ...args: any[]) => void>} */
const pageOps = {
  page: (_, id) => (patching.page = id),
  seen: (_, number) => (entry.seen = Math.max(entry.seen, number)),
  done: (_, last, ...except) => complete(last, ...except),
  on: (page, filter) => page && listen(page, filter),
  off: (page, filter) => page?.filters.get(filter[0])?.delete(JSON.stringify(filter)),
  show: (_, name, title, tree, filters) => show(patching.page, name, title, tree, filters),
  close: (page) => closeDialogs((other) => other === page),
  reset(_, ...ids) {
    patching.syncing = false;
    closeDialogs((page) => !ids.includes(page.id));
  },
  end(_, failed) {
    link.ended = true;
    hangUp(4000);
    setState(failed ? "failed" : "ended");
  },
};

/** @type {Record<string, (number: number, ...args: any[]) => unknown>} operations that happen once, even across a snapshot */
export const effects = {
  submit: (_, event) => submits.get(event)?.(),
  // What few pages need is in a script of its own.
  use: async (_, url, id, handle, ...args) => (await (imported[url] ??= import(url))).default(tell, notice, pageById(id)?.nodes.get(handle), ...args),
  async call(number, id, handles, wanted, kind, path, ...args) {
    let answer;
    try {
      const results = await Promise.all(handles.map((/** @type {number} */ handle) => perform(pageById(id)?.nodes.get(handle), kind, path, args)));
      answer = { result: JSON.parse(JSON.stringify(results.length > 1 ? results : results[0]) ?? "null") };
    } catch (error) {
      answer = { thrown: String(error) };
      if (!wanted) reportError(error);
    }
    if (wanted && !tell("reply", { call: number, ...answer })) tell("reply", { call: number, thrown: "the result is too large (--max-event)" });
  },
};

/**
 * @param {any} el
 * @param {"method" | "get" | "set" | "call"} kind
 * @param {string[]} path
 * @param {unknown[]} args
 */
function perform(el, kind, path, args) {
  if (kind === "call") return new Function("ELEMENT", "ARG", "return " + path[0])(el, ...args);
  const name = path[path.length - 1];
  const object = path.slice(0, -1).reduce((outer, key) => outer[key], el);
  if (kind === "get") return object[name];
  if (kind === "method") return (el instanceof HTMLFormElement ? Reflect.get(HTMLFormElement.prototype, name, el) : el[name]).apply(el, args);
  if (name === "value" && isField(object)) return writeValue(object, String(args[0] ?? ""));
  return (object[name] = args[0]);
}

/** @param {import("./link.js").Op[]} ops */
export function apply(ops) {
  const restoreFocus = keepFocus();
  for (const [name, ...args] of ops) {
    const page = pageById(patching.page);
    const el = page?.nodes.get(args[0]);
    try {
      if (pageOps[name]) pageOps[name](page, ...args);
      else if (effects[name]) {
        if (args[0] > patching.effect) effects[name]((patching.effect = args[0]), ...args.slice(1));
      } else if (page && el) {
        elementOps[name](page, el, ...args.slice(1));
        if (el instanceof HTMLTextAreaElement && name !== "s") writeValue(el, el.defaultValue);
      } else resync();
    } catch (error) {
      reportError(error);
      if (elementOps[name]) resync();
    }
  }
  restoreFocus();
  if (ops.length) announce("patch");
}

/** @param {number} done */
export function finish(done) {
  entry.seen = Math.max(entry.seen, done);
  // The server must hear of the edit that a write gave way to, or its next write would too.
  for (const page of entry.refused && !link.ended ? windows.values() : []) sendWithFields(page, ["", 0, 0, 0, 0], {});
  entry.refused = false;
}

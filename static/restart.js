// Starts a new session in the page as it stands, when the server has lost the old one.
import { attr, childrenOf, get } from "./dom.js";
import { holding } from "./events.js";
import { entry, isField, keepFocus, noteEdit, retype } from "./fields.js";
import { begin, link } from "./link.js";
import { fullTag } from "./morph.js";
import { announce } from "./notice.js";
import { adopt, windows } from "./pages.js";
import { patching, resync } from "./patch.js";
import { closeDialogs, show } from "./windows.js";

/**
 * @param {ParentNode} doc
 * @returns {import("./link.js").Setup | null}
 */
export const setupOf = (doc) => JSON.parse(doc.querySelector("script[data-hvml]")?.getAttribute("data-hvml") ?? "null");

/**
 * @param {Element} el
 * @returns {import("./morph.js").ElementTree}
 */
function treeOf(el) {
  const attributes = [...get(el, "attributes")].flatMap(({ name, value }) => (name === "hv" ? [] : [name, value]));
  const children = childrenOf(el).flatMap(
    /** @returns {import("./pages.js").Tree[]} */
    (node) => (node instanceof Text ? [node.data] : node instanceof Element && attr(node, "hv") ? [treeOf(node)] : []),
  );
  return [fullTag(el), Number(attr(el, "hv")), attributes, ...children];
}

/** @param {Response} [response] */
export async function restart(response) {
  let doc;
  try {
    response ??= await fetch(location.href, { cache: "no-store", signal: AbortSignal.timeout(30000) });
    doc = new DOMParser().parseFromString(await response.text(), "text/html");
  } finally {
    link.restarting = false;
  }
  if (response.status >= 500) throw new Error(response.statusText);
  const setup = setupOf(doc);
  const page = windows.get("");
  if (!page || !setup || response.redirected || setup.version !== link.setup.version) return location.reload();

  const typed = [...page.nodes.values()].filter(isField).filter((el) => entry.edits.has(el));
  typed.forEach(noteEdit);
  holding.forEach((flow) => (flow.held = null));
  entry.seen = 0;
  Object.assign(patching, { page: setup.page, effect: 0, syncing: false });
  closeDialogs(() => true);
  page.nodes.clear();
  const restoreFocus = keepFocus();
  show(setup.page, "", "", treeOf(doc.documentElement), setup.filters);
  restoreFocus();
  begin(setup);
  if (adopt({ ...page, nodes: new Map() }, doc.documentElement, 0, 0) !== setup.shape) resync();
  // The new program hears of what was typed, as if it were typed again.
  typed.forEach(retype);
  announce("patch");
}

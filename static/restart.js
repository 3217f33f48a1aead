// Starts a new session in the page as it stands, when the server has lost the old one.
import { attr, childrenOf, get } from "./dom.js";
import { holding } from "./events.js";
import { editEvents, isField, noteEdit, resetSeen, retype } from "./fields.js";
import { begin, link } from "./link.js";
import { fullTag } from "./morph.js";
import { announce } from "./notice.js";
import { adopt, windows } from "./pages.js";
import { beginChanges, resetPatching, resync } from "./patch.js";
import { closeDialogs, show } from "./windows.js";

/**
 * @param {ParentNode} doc
 * @returns {import("./link.js").Setup | null} null if the page is not live
 */
export function setupOf(doc) {
  const script = doc.querySelector("script[data-hvml]");
  return JSON.parse(script?.getAttribute("data-hvml") ?? "null");
}

/**
 * Turns served HTML into the tree that a snapshot would bring.
 * @param {Element} el
 * @returns {import("./morph.js").ElementTree}
 */
function treeOf(el) {
  const attributes = [...get(el, "attributes")].flatMap(({ name, value }) => (name === "hv" ? [] : [name, value]));
  /** @type {import("./morph.js").ElementTree} */
  const tree = [fullTag(el), Number(attr(el, "hv")), attributes];
  for (const node of childrenOf(el)) {
    if (node instanceof Text) tree.push(node.data);
    else if (node instanceof Element && attr(node, "hv")) tree.push(treeOf(node));
  }
  return tree;
}

/**
 * Fetches the page again, reshapes this one to match, and attaches to the new session.
 * It throws if the server cannot answer now, and reloads if the answer is another page.
 * @param {Response} [response] if the page has been fetched already
 */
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
  const isSamePage = setup && !response.redirected && setup.version === link.setup.version;
  if (!page || !isSamePage) return location.reload();

  // Marking every edit as unseen keeps the new document from overwriting it.
  const typed = [...page.nodes.values()].filter(isField).filter((el) => editEvents.has(el));
  typed.forEach(noteEdit);
  resetSeen();
  for (const flow of holding) flow.held = null;
  resetPatching(setup.page);
  closeDialogs(() => true);
  page.nodes.clear();

  const endChanges = beginChanges();
  show(setup.page, "", "", treeOf(doc.documentElement), setup.filters);
  endChanges();
  begin(setup);
  const scratchPage = { ...page, nodes: new Map() }; // only the sum is wanted
  if (adopt(scratchPage, doc.documentElement, 0, 0) !== setup.shape) resync();
  // The new program hears of what was typed, as if it were typed again.
  typed.forEach(retype);
  announce("patch");
}

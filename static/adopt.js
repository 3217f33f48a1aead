// Takes over a page that the browser has parsed, in the tab or in a pane's frame.
import { watchFields } from "./edits.js";
import { listen } from "./events.js";
import { differsFromMarkup, isField, noteEdit } from "./fields.js";
import { adopt, windows } from "./pages.js";
import { resetPatching, resync } from "./patch.js";
import { offerPosting } from "./post.js";

/** @typedef {Pick<import("./link.js").Setup, "page" | "shape" | "filters">} PageSetup */

/**
 * @param {PageSetup} setup
 * @param {() => void} connect makes it possible to send
 */
export function adoptPage(setup, connect) {
  /** @type {import("./pages.js").Page} */
  const page = { id: setup.page, root: document, nodes: new Map(), filters: new Map() };
  const isParsedAsSent = adopt(page, document.documentElement, 0, 0) === setup.shape;
  windows.set("", page);
  resetPatching(page.id);
  watchFields(document);
  for (const filter of setup.filters) listen(page, filter);
  connect();
  if (!isParsedAsSent) resync();
  // The visitor may have begun before this script arrived.
  [...page.nodes.values()].filter(isField).filter(differsFromMarkup).forEach(noteEdit);
  offerPosting();
  return page;
}

// Shows pages. Dialogs and panes are left to the module in workspace/, which few programs need.
import { watchFields } from "./edits.js";
import { listen } from "./events.js";
import { hasUnseenEdit, isField, noteEdit } from "./fields.js";
import { link, send } from "./link.js";
import { morph } from "./morph.js";
import { windows } from "./pages.js";

/** @typedef {import("./pages.js").Page} Page */

/** @type {import("./workspace/main.js").NamedWindows | undefined} once that module has loaded */
export let namedWindows;

/**
 * Imports the module for dialogs and panes. It tries until it can, since the program cannot go on without.
 * @param {string} url
 */
export async function loadNamedWindows(url) {
  for (let tries = 0; !namedWindows; tries++) {
    try {
      // A browser remembers an address that has failed.
      const module = await import(tries ? `${url}?${tries}` : url);
      namedWindows = module.default({ link, send, windows, watchFields, keepEdits });
    } catch {
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

/**
 * The server drops the events of a covered page, so edits that are on their way must be sent again later.
 * @param {Page} page
 */
export function keepEdits(page) {
  [...page.nodes.values()].filter(isField).filter(hasUnseenEdit).forEach(noteEdit);
}

/**
 * Shows a document in the window of that name, in place of any other.
 * @param {number} id
 * @param {string} name
 * @param {string | null} title null for a pane, whose title is in the layout
 * @param {import("./morph.js").ElementTree} tree
 * @param {import("./pages.js").Filter[]} filters
 */
export function show(id, name, title, tree, filters) {
  /** @param {Page} page */
  function fill(page) {
    if (page.id !== id) {
      // Another document's handles mean other elements.
      page.nodes.clear();
      // This waits for the end of the batch, which may bring the rest of a new document.
      queueMicrotask(() => /** @type {HTMLElement | null} */ (page.root.querySelector("[autofocus]"))?.focus());
    }
    page.id = id;
    page.filters.clear();
    morph(page, page.root.children[0], tree, true);
    for (const filter of filters) listen(page, filter);
  }
  if (name) namedWindows?.open(id, name, title, fill);
  else fill(/** @type {Page} */ (windows.get(name)));
}

/** @param {(page: Page) => boolean} isUnwanted */
export const closeDialogs = (isUnwanted) => namedWindows?.close(isUnwanted);

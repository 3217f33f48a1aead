// Shows pages: the first in the tab, and named ones as dialogs with styles of their own.
import { make } from "./dom.js";
import { watchFields } from "./edits.js";
import { listen } from "./events.js";
import { tell } from "./link.js";
import { morph } from "./morph.js";
import { windows } from "./pages.js";

/** @typedef {import("./pages.js").Page} Page */

const dialogStyle =
  "all:revert;border:0;border-radius:12px;padding:8px;min-width:min(20rem,80vw);" +
  "box-shadow:0 8px 40px #0006;color-scheme:light";

const closeButtonStyle = "all:revert;float:right;border:0;background:none;font-size:20px;cursor:pointer";

/**
 * Makes an empty dialog. Its page is in a shadow root, which keeps the tab's styles out.
 * @param {string} name
 * @param {string} title
 * @returns {Page}
 */
function openDialog(name, title) {
  const host = make("div", "all:initial;display:block");
  const button = make("button", closeButtonStyle, "×");
  const dialog = /** @type {HTMLDialogElement} */ (make("dialog", dialogStyle, host));
  const root = host.attachShadow({ mode: "open" });
  const page = { id: 0, root, dialog, nodes: new Map(), filters: new Map() };
  button.ariaLabel = "Close";
  button.onclick = () => dialog.close();
  dialog.ariaLabel = title;
  dialog.setAttribute("hvml-page", name);
  dialog.onclose = () => {
    const isClosedByVisitor = windows.get(name) === page; // closeDialogs forgets the page first
    if (isClosedByVisitor) tell("pageClosed", { page: page.id });
  };
  dialog.prepend(button);
  root.append(make("html", ""));
  watchFields(root);
  document.documentElement.append(dialog);
  return page;
}

/**
 * Shows a document in the window of that name, in place of any other.
 * @param {number} id
 * @param {string} name
 * @param {string} title
 * @param {import("./morph.js").ElementTree} tree
 * @param {import("./pages.js").Filter[]} filters
 */
export function show(id, name, title, tree, filters) {
  const known = windows.get(name);
  const page = known ?? openDialog(name, title);
  windows.set(name, page);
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
  if (!known) page.dialog?.showModal();
}

/** @param {(page: Page) => boolean} isUnwanted */
export function closeDialogs(isUnwanted) {
  for (const [name, page] of windows) {
    if (!page.dialog || !isUnwanted(page)) continue;
    windows.delete(name);
    page.dialog.close();
    page.dialog.remove();
  }
}

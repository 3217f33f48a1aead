// Shows pages: the first in the tab, and named ones as dialogs or panes with styles of their own.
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

/** Holds the pages of panes, for workspace/workspace.js to lay out. */
export const paneParent = document.createElement("hvml-workspace");

/**
 * @param {HTMLElement} host
 * @param {() => void} onClose
 */
function makeDialog(host, onClose) {
  const button = make("button", closeButtonStyle, "×");
  const dialog = /** @type {HTMLDialogElement} */ (make("dialog", dialogStyle, button, host));
  button.ariaLabel = "Close";
  button.onclick = () => dialog.close();
  dialog.onclose = onClose;
  return dialog;
}

/**
 * Makes an empty dialog or pane. Its page is in a shadow root, which keeps the tab's styles out.
 * @param {string} name
 * @param {boolean} isPane
 * @returns {Page}
 */
function openWindow(name, isPane) {
  const host = make("div", "all:initial;display:block");
  const onClose = () => {
    const isClosedByVisitor = windows.get(name) === page; // closeDialogs forgets the page first
    if (isClosedByVisitor) tell("pageClosed", { page: page.id });
  };
  // A pane is to the rest of the renderer a dialog without showModal and close.
  const dialog = isPane ? /** @type {HTMLDialogElement} */ (host) : makeDialog(host, onClose);
  const root = host.attachShadow({ mode: "open" });
  /** @type {Page} */
  const page = { id: 0, root, dialog, nodes: new Map(), filters: new Map() };
  dialog.setAttribute("hvml-page", name);
  root.append(make("html", ""));
  watchFields(root);
  const parent = isPane ? paneParent : document.documentElement;
  if (!parent.isConnected) document.documentElement.append(parent);
  parent.append(dialog);
  return page;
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
  const known = windows.get(name);
  const page = known ?? openWindow(name, title === null);
  if (page.dialog) page.dialog.ariaLabel = title;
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
  if (!known) page.dialog?.showModal?.();
}

/** @param {(page: Page) => boolean} isUnwanted */
export function closeDialogs(isUnwanted) {
  for (const [name, page] of windows) {
    if (!page.dialog || !isUnwanted(page)) continue;
    windows.delete(name);
    page.dialog.close?.();
    page.dialog.remove();
  }
}

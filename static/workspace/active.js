// Keeps track of the pane that the visitor is using.

/** @typedef {import("./frames.js").Tab} Tab */

/** The page whose program was last told that it is active, or 0. */
let activePageId = 0;

let hasBeenUsed = false;

/** Whether the visitor has pressed anything yet, or has been in a pane. */
export const hasVisitorActed = () => hasBeenUsed;

/** The window of the pane that the visitor is using, or "". */
let activeWindow = "";

/**
 * A page that takes the place of the one in use gets the keys in its turn.
 * @param {Tab} tab
 */
export function handOnFocus(tab) {
  const page = activeWindow ? tab.windows.get(activeWindow) : undefined;
  const isSuccessor = page && page.id !== activePageId;
  if (isSuccessor && document.activeElement === document.body) focusPage(page.root);
}

/**
 * Tells the programs that a pane has got the focus, or that its tab has been chosen.
 * @param {Tab} tab
 * @param {number} pageId 0 if no pane is active now
 */
export function noteActive(tab, pageId) {
  hasBeenUsed ||= pageId !== 0;
  if (pageId === activePageId || !tab.link.ready) return;
  if (activePageId) tab.send([":pageDeactivated", 0, 0, 0, 0], { page: activePageId });
  if (pageId) tab.send([":pageActivated", 0, 0, 0, 0], { page: pageId });
  activePageId = pageId;
  activeWindow = [...tab.windows].find(([, page]) => page.id === pageId)?.[0] ?? "";
}

/**
 * Keys go to a window's body when nothing in it has the focus. This does the same for a pane.
 * @param {Document | ShadowRoot} root
 */
function focusPage(root) {
  const body = root.querySelector("body");
  if (!body || root.activeElement) return;
  if (!body.hasAttribute("tabindex")) {
    body.tabIndex = -1;
    body.style.outline = "none";
  }
  body.focus({ preventScroll: true });
}

/**
 * Follows the visitor among the pages that share the tab's window. Those in frames report themselves.
 * @param {Tab} tab
 */
export function watchActivity(tab) {
  /** @param {Event} event */
  function noteUse(event) {
    hasBeenUsed ||= event.type !== "focusin";
    const path = event.composedPath();
    const [name, page] = [...tab.windows].find(([, { dialog }]) => dialog && path.includes(dialog)) ?? [];
    const used = page ?? tab.windows.get("");
    if (!used) return;
    // HVML.post looks for an id from the last page to the first, and two panes may have the same ids.
    tab.windows.delete(name ?? "");
    tab.windows.set(name ?? "", used);
    const isOnLayout = !page && path.includes(tab.paneParent); // a tab's button says for itself what is active
    if (!isOnLayout) noteActive(tab, page?.dialog?.slot ? page.id : 0);
    if (event.type === "click" && event.isTrusted && page?.dialog?.slot) focusPage(page.root);
  }
  for (const type of ["pointerdown", "click", "focusin", "keydown"]) addEventListener(type, noteUse, true);
}

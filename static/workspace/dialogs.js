// Shows pages in shadow roots, as dialogs or panes. Each page has elements of its own, so that nothing that
// the visitor has done to one shows in another, and one that has been covered comes back as it was.
import { followAnchor } from "./anchors.js";

/**
 * @typedef {import("./frames.js").Tab} Tab
 * @typedef {import("../pages.js").Page & {dialog: HTMLDialogElement}} NamedPage
 */

const dialogStyle =
  "all:revert;border:0;border-radius:12px;padding:8px;min-width:min(20rem,80vw);" +
  "box-shadow:0 8px 40px #0006;color-scheme:light";

const closeButtonStyle = "all:revert;float:right;border:0;background:none;font-size:20px;cursor:pointer";

/** @type {Map<number, {page: NamedPage, resume: () => void}>} by id: those that have left their windows */
const departed = new Map();

/**
 * @param {string} tag
 * @param {string} css
 * @param {(Node | string)[]} children
 */
function makeStyled(tag, css, ...children) {
  const el = document.createElement(tag);
  el.style.cssText = css;
  el.append(...children);
  return el;
}

/**
 * @param {HTMLElement} host
 * @param {() => void} onClose
 */
function makeDialog(host, onClose) {
  const button = makeStyled("button", closeButtonStyle, "×");
  const dialog = /** @type {HTMLDialogElement} */ (makeStyled("dialog", dialogStyle, button, host));
  button.ariaLabel = "Close";
  button.onclick = () => dialog.close();
  dialog.onclose = onClose;
  return dialog;
}

/**
 * Makes an empty dialog or pane. Its page is in a shadow root, which keeps the tab's styles out.
 * @param {Tab} tab
 * @param {string} name
 * @param {boolean} isPane
 */
function makePage(tab, name, isPane) {
  const host = makeStyled("div", "all:initial;display:block");
  const onClose = () => {
    // closeWindows forgets the page first. This event comes later, when it may have been uncovered again.
    const isClosedByVisitor = tab.windows.get(name) === page && !dialog.open;
    if (isClosedByVisitor) tab.send([":pageClosed", 0, 0, 0, 0], { page: page.id });
  };
  // A pane is to the rest of the renderer a dialog without showModal and close.
  const dialog = isPane ? /** @type {HTMLDialogElement} */ (host) : makeDialog(host, onClose);
  const root = host.attachShadow({ mode: "open" });
  /** @type {NamedPage} */
  const page = { id: 0, root, dialog, nodes: new Map(), filters: new Map() };
  dialog.setAttribute("hvml-page", name);
  root.append(document.createElement("html"));
  root.addEventListener("click", followAnchor);
  tab.watchFields(root);
  return page;
}

/**
 * Shows a page in the window of that name, in place of any other.
 * @param {Tab} tab
 * @param {number} id
 * @param {string} name
 * @param {string | null} title null for a pane
 * @param {(page: NamedPage) => void} fill gives the page its document
 */
export function openWindow(tab, id, name, title, fill) {
  const current = /** @type {NamedPage | undefined} */ (tab.windows.get(name));
  if (current?.id === id) {
    current.dialog.ariaLabel = title;
    return fill(current);
  }
  closeWindows(tab, (other) => other === current);

  const isPane = title === null;
  const kept = departed.get(id);
  departed.delete(id);
  const page = kept?.page ?? makePage(tab, name, isPane);
  const parent = isPane ? tab.paneParent : document.documentElement;
  if (!parent.isConnected) document.documentElement.append(parent);
  parent.append(page.dialog);
  page.dialog.ariaLabel = title;
  tab.windows.set(name, page);
  fill(page);
  if (!isPane) page.dialog.showModal();
  kept?.resume();
}

/**
 * Takes pages off the screen. They last until discardPages, since they may only be covered.
 * @param {Tab} tab
 * @param {(page: import("../pages.js").Page) => boolean} isUnwanted
 */
export function closeWindows(tab, isUnwanted) {
  for (const [name, shown] of tab.windows) {
    if (!shown.dialog || !isUnwanted(shown)) continue;
    const page = /** @type {NamedPage} */ (shown);
    tab.windows.delete(name);
    tab.keepEdits(page);
    departed.set(page.id, { page, resume: keepPlace(page) });
    page.dialog.close?.();
    page.dialog.remove();
  }
}

/** @param {number[]} keptIds the pages that may still come back */
export function discardPages(keptIds) {
  for (const id of departed.keys()) {
    if (!keptIds.includes(id)) departed.delete(id);
  }
}

/**
 * Call this before a page leaves the document, and its result when it is back, to restore focus and scrolling.
 * @param {NamedPage} page
 */
function keepPlace({ dialog, root }) {
  const focused = /** @type {HTMLElement | null} */ (root.activeElement);
  const scrolled = [dialog, ...root.querySelectorAll("*")]
    .filter((el) => el.scrollLeft || el.scrollTop)
    .map((el) => ({ el, left: el.scrollLeft, top: el.scrollTop }));
  const scrollBack = () => {
    for (const { el, left, top } of scrolled) el.scroll({ left, top, behavior: "instant" });
  };
  return () => {
    const isFocusFree = dialog.open || document.activeElement === document.body;
    if (isFocusFree) focused?.focus({ preventScroll: true });
    scrollBack();
    // The browser loads the stylesheets again, and until then the boxes may be too short.
    for (const sheet of root.querySelectorAll("link[rel~=stylesheet], style")) {
      sheet.addEventListener("load", scrollBack, { once: true });
    }
  };
}

// Keeps a frame for each page that needs one, and passes operations on to the renderer that runs in it.
import { noteActive } from "./active.js";

/**
 * @typedef {import("../link.js").Op} Op
 * @typedef {import("../adopt.js").PageSetup} PageSetup
 */

/**
 * The tab's renderer, and the element that holds the pages of panes.
 * @typedef {import("./main.js").Renderer & {paneParent: HTMLElement}} Tab
 */

/**
 * What the renderer in a frame finds on its frame's element.
 * @typedef {object} Host
 * @property {Tab["link"]} link
 * @property {Tab["send"]} send
 * @property {PageSetup} setup
 * @property {(guest: Guest) => void} attach is called once the page has been parsed
 * @property {(hasFocus: boolean) => void} noteFocus
 */

/**
 * The renderer in a frame.
 * @typedef {object} Guest
 * @property {(ops: Op[]) => void} apply
 * @property {(done: number) => void} finish
 * @property {(state: string) => void} showState
 * @property {() => void} cover
 * @property {() => void} uncover
 */

/**
 * @typedef {object} Frame
 * @property {number} pageId
 * @property {HTMLIFrameElement} element
 * @property {Op[]} ops those that its renderer has not been given yet
 * @property {() => void} abandon answers the calls among those, when the frame goes
 * @property {Guest} [guest]
 */

/** @type {Map<string, Frame>} by the window's name */
export const frames = new Map();

/**
 * The frames that have left their windows, by page. They stay in the document, hidden, since a frame that
 * is taken out loses its page.
 * @type {Map<number, Frame>}
 */
const hiddenFrames = new Map();

/** The event up to which the program has finished. */
let lastDone = 0;

/**
 * Shows a page's frame again, in place of any other in its window. It returns false if that has not been kept.
 * @param {string} name the window's
 * @param {number} pageId
 */
export function uncoverFrame(name, pageId) {
  const frame = hiddenFrames.get(pageId);
  if (!frame) return false;
  hiddenFrames.delete(pageId);
  const hadFocus = vacate(name);
  frames.set(name, frame);
  frame.element.setAttribute("hvml-page", name);
  frame.element.style.visibility = "";
  frame.element.inert = false;
  frame.guest?.uncover();
  showStates();
  if (hadFocus) frame.element.focus();
  return true;
}

/**
 * Takes any frame out of a window, and returns whether it had the focus.
 * @param {string} name
 */
function vacate(name) {
  const old = frames.get(name);
  const hadFocus = document.activeElement === old?.element;
  closeFrames((pageId) => pageId === old?.pageId);
  return hadFocus;
}

/**
 * Shows a page in a new frame, in place of any other in its window. The browser parses the page, so its
 * scripts run in order and get their load events.
 * @param {Tab} tab
 * @param {string} name the window's
 * @param {string} html
 * @param {PageSetup} setup
 */
export function loadFrame(tab, name, html, setup) {
  const hadFocus = vacate(name);
  const element = document.createElement("iframe");
  element.slot = name;
  element.setAttribute("hvml-page", name);
  /** @type {Frame} */
  const frame = { pageId: setup.page, element, ops: [], abandon: () => frame.ops.forEach((op) => refuse(tab, op)) };
  /** @type {Host} */
  const hvmlHost = {
    link: tab.link,
    send: (...args) => (frames.get(name) === frame ? tab.send(...args) : 0),
    setup,
    attach(guest) {
      frame.guest = guest;
      showStates();
      deliver(lastDone);
      if (hadFocus) element.focus();
    },
    noteFocus: (hasFocus) => noteActive(tab, hasFocus ? setup.page : 0),
  };
  frames.set(name, frame);
  tab.paneParent.append(Object.assign(element, { hvmlHost }));

  // A document that is written has the tab's address, so relative URLs and links to "#" work as they do
  // there. With srcdoc, such a link would load the whole site into the frame.
  const page = /** @type {Document} */ (element.contentDocument);
  page.open();
  page.write(html);
  page.close();
}

/**
 * Takes frames out of their windows. They last until discardFrames, since their pages may only be covered.
 * @param {(pageId: number) => boolean} isUnwanted
 */
export function closeFrames(isUnwanted) {
  for (const [name, frame] of frames) {
    if (!isUnwanted(frame.pageId)) continue;
    // A request that came just before the end may still matter, such as one that saves something.
    frame.guest?.apply(frame.ops.splice(0));
    frame.abandon();
    frames.delete(name);
    if (frame.guest) hideFrame(frame);
    else frame.element.remove(); // it is still loading, so the visitor has done nothing in it
  }
}

/** @param {Frame} frame */
function hideFrame(frame) {
  hiddenFrames.set(frame.pageId, frame);
  frame.guest?.cover();
  frame.element.removeAttribute("hvml-page");
  frame.element.style.visibility = "hidden";
  frame.element.inert = true;
}

/** @param {number[]} keptIds the pages whose hidden frames may still be wanted */
export function discardFrames(keptIds) {
  for (const [pageId, frame] of hiddenFrames) {
    if (keptIds.includes(pageId)) continue;
    hiddenFrames.delete(pageId);
    frame.element.remove();
  }
}

/**
 * Answers a call on a page that is not shown, so that its program does not wait in vain.
 * @param {Tab} tab
 * @param {Op} op
 */
function refuse(tab, [name, number, , , wantsReply]) {
  if (name !== "call" || !wantsReply) return;
  tab.send([":reply", 0, 0, 0, 0], { call: number, thrown: "the page is no longer shown" });
}

/**
 * Keeps an operation for the next delivery.
 * @param {Tab} tab
 * @param {number | null} pageId null for all pages
 * @param {Op} op
 */
export function relay(tab, pageId, op) {
  const receivers = [...frames.values()].filter((frame) => pageId === null || frame.pageId === pageId);
  for (const frame of receivers) frame.ops.push(op);
  if (!receivers.length) refuse(tab, op);
}

/**
 * Ends a batch. A frame that is still loading gets its operations when it is ready.
 * @param {number} done
 */
export function deliver(done) {
  lastDone = done;
  for (const { guest, ops } of frames.values()) {
    if (ops.length) guest?.apply(ops.splice(0));
    guest?.finish(done);
  }
}

export function showStates() {
  const state = document.documentElement.getAttribute("hvml-state") ?? "";
  for (const { guest } of frames.values()) guest?.showState(state);
}

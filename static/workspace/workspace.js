// Shows groups of pages. It is given every batch from the first that has a pane.
//
// The layout is in the shadow root of the element hvml-workspace. The panes' pages are that element's
// children, and each is shown in a slot. So the layout can be drawn afresh without moving a page, which
// would lose its focus or unload its frame.
import { handOnFocus, noteActive, watchActivity } from "./active.js";
import { closeFrames, deliver, discardFrames, frames, loadFrame, relay, showStates, uncoverFrame } from "./frames.js";
import { drawLayout } from "./layout.js";
import { restoreScrolling, watchScrolling } from "./scrolling.js";
import { adaptStyles } from "./shadow.js";

/**
 * @typedef {import("../link.js").Op} Op
 * @typedef {import("./frames.js").Tab} Tab
 */

/** Below a page of its own, the workspace takes the rest of the window if that is at least this high. */
const leastHeight = 320;

/** Makes a page in a shadow root fill its pane, and keeps even what is "fixed" in it inside. */
const paneStyle =
  "position:absolute;inset:0;overflow:auto;contain:strict;container-type:size;visibility:inherit";

/** The session that the frames belong to. */
let token = "";
/** The layout that is drawn, as JSON. */
let drawn = "";

/**
 * @param {Tab} tab
 * @param {import("./layout.js").Workspace} workspace
 */
function arrange(tab, workspace) {
  if (JSON.stringify(workspace) === drawn) return;
  drawn = JSON.stringify(workspace);
  const host = tab.paneParent;
  if (!host.isConnected) document.documentElement.append(host);
  host.hidden = !workspace.panes;
  const shadow = host.shadowRoot ?? host.attachShadow({ mode: "open" });
  const pageIdOf = (/** @type {string} */ name) => frames.get(name)?.pageId ?? tab.windows.get(name)?.id ?? 0;
  drawLayout(shadow, workspace, {
    select: (name) => noteActive(tab, pageIdOf(name)),
    close: (name) => tab.send([":pageClosed", 0, 0, 0, 0], { page: pageIdOf(name) }),
  });
  document.title ||= shadow.querySelector("article[aria-label]")?.ariaLabel ?? "";
  fit(host);
}

/**
 * Puts new pages in their slots, and keeps all of them fit to be there.
 * @param {Tab} tab
 */
function settlePages(tab) {
  for (const [name, { dialog, root }] of tab.windows) {
    if (dialog?.parentNode !== tab.paneParent) continue;
    if (!dialog.slot) dialog.style.cssText += paneStyle;
    dialog.slot = name;
    adaptStyles(/** @type {ShadowRoot} */ (root));
  }
  for (const { element } of frames.values()) {
    element.title = element.assignedSlot?.closest("[part~=pane]")?.ariaLabel ?? "";
  }
}

/**
 * Fills the window if the tab's own page shows nothing, and otherwise follows that page.
 * @param {HTMLElement} host
 */
function fit(host) {
  const content = document.createRange();
  content.selectNodeContents(document.body);
  const isPageBlank = content.getBoundingClientRect().height === 0;
  host.toggleAttribute("hvml-alone", isPageBlank);
  const room = innerHeight - (host.getBoundingClientRect().top + scrollY);
  host.style.setProperty("--hvml-room", room >= leastHeight ? `${Math.floor(room)}px` : "100vh");
}

/**
 * Takes away what a lost session has left. Its successor sends panes of its own, if it has any.
 * @param {Tab} tab
 */
function followSession(tab) {
  if (token === tab.link.setup.token) return;
  token = tab.link.setup.token;
  closeFrames(() => true);
  discardFrames([]);
  arrange(tab, {});
}

/** @param {Tab} tab */
function watchTab(tab) {
  const html = document.documentElement;
  new MutationObserver(showStates).observe(html, { attributeFilter: ["hvml-state"] });
  const fitSoon = () => requestAnimationFrame(() => fit(tab.paneParent));
  new ResizeObserver(fitSoon).observe(html);
  addEventListener("resize", fitSoon);
  document.addEventListener("hvml:patch", () => {
    followSession(tab);
    fitSoon();
  });
  watchActivity(tab);
  watchScrolling(tab);
}

/**
 * Applies what a batch says of the workspace and its pages.
 * @param {Tab} tab
 * @param {Op[]} ops the whole batch
 * @param {number} done the event up to which the program has finished
 * @param {number[]} coveredIds the pages that others cover
 */
export function applyToPanes(tab, ops, done, coveredIds) {
  if (!token) watchTab(tab);
  followSession(tab);
  const isSnapshot = ops[0]?.[0] === "reset";
  /** The pages whose frames this batch has loaded. */
  const loaded = new Set();
  for (const op of ops) {
    if (op[0] === "reset") closeFrames((pageId) => !op.includes(pageId));
    if (op[0] !== "in") {
      // What these say of the session's events concerns every page.
      if (op[0] === "reset" || op[0] === "seen" || op[0] === "submit") relay(tab, null, op);
      continue;
    }
    const [, pageId, name, ...args] = op;
    if (name === "arrange") {
      arrange(tab, args[0]);
    } else if (name === "load") {
      const [window, html, shape, filters] = args;
      // A snapshot reshapes a page that is there, which keeps what the visitor has typed.
      if (isSnapshot && frames.get(window)?.pageId === pageId) continue;
      if (uncoverFrame(window, pageId)) continue;
      loadFrame(tab, window, html, { page: pageId, shape, filters });
      loaded.add(pageId);
    } else if (name === "close") {
      closeFrames((other) => other === pageId);
    } else if (name !== "show" || !loaded.has(pageId)) {
      relay(tab, pageId, [name, ...args]);
    }
  }
  discardFrames(coveredIds);
  settlePages(tab);
  handOnFocus(tab);
  deliver(done);
  restoreScrolling(tab);
}

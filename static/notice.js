// The page's connection state, for CSS, for page scripts, and as a default notice.
import { make } from "./dom.js";

const noticeStyle =
  "position:fixed;inset:auto 0 16px;margin:auto;width:fit-content;max-width:85vw;padding:8px 16px;border:0;" +
  "border-radius:8px;background:#222;color:#fff;font:14px/1.4 system-ui,sans-serif;z-index:2147483647";

/** @type {HTMLElement | undefined} */
let noticeBox;
let noticeTimer = 0;

/**
 * Shows a message at the foot of the window, in place of any other.
 * @param {string} [text] none hides the notice
 * @param {number} [delay]
 */
export function notice(text, delay = 0) {
  clearTimeout(noticeTimer);
  noticeBox?.remove();
  if (!text) return;
  noticeTimer = setTimeout(() => {
    const box = make("hvml-notice", noticeStyle, text);
    noticeBox = box;
    box.role = "status";
    box.popover = "manual"; // so that it shows above a modal dialog
    box.onclick = () => box.remove();
    document.documentElement.append(box);
    box.showPopover?.();
  }, delay);
}

/**
 * Tells the page's scripts.
 * @param {"connect" | "disconnect" | "patch"} name
 */
export const announce = (name) => document.dispatchEvent(new CustomEvent("hvml:" + name, { bubbles: true }));

/** @param {"connecting" | "live" | "offline" | "ended" | "failed"} state */
export function setState(state) {
  const html = document.documentElement;
  const old = html.getAttribute("hvml-state");
  if (old === state) return;
  html.setAttribute("hvml-state", state);

  if (state === "offline") notice("Connection lost. Reconnecting…", 2000);
  else if (state === "failed") notice("This page has stopped because of an error. Reload it to start again.");
  else if (old === "offline") notice();

  if (state === "live") announce("connect");
  else if (old === "live") announce("disconnect");
}

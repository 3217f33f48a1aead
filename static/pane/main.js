// Takes the place of ../main.js in a pane's frame. Each frame runs a renderer of its own, so that its
// page has its own window for styles, scripts and requests, just as it would in a tab.
import { announce } from "../notice.js";
import { adoptPage } from "../adopt.js";
import { noteDone } from "../fields.js";
import { apply } from "../patch.js";
import { windows } from "../pages.js";
import { keepEdits } from "../windows.js";
import { paneHost } from "./link.js";

function startPane() {
  const page = adoptPage(paneHost.setup, () => {});
  addEventListener("click", sendLinkToTab);
  addEventListener("submit", sendFormToTab);
  addEventListener("focus", () => paneHost.noteFocus(true));
  addEventListener("blur", () => paneHost.noteFocus(false));
  paneHost.attach({
    apply,
    finish: noteDone,
    showState,
    cover: () => coverPage(page),
    uncover: () => windows.set("", page),
  });
}

/**
 * Stops the page's events and sounds while another page is in front of it.
 * @param {import("../pages.js").Page} page
 */
function coverPage(page) {
  windows.delete("");
  keepEdits(page);
  for (const media of document.querySelectorAll("audio, video")) {
    if (media instanceof HTMLMediaElement) media.pause();
  }
}

/**
 * Follows the tab's connection state. The notices are left to the tab.
 * @param {string} state
 */
function showState(state) {
  const html = document.documentElement;
  const old = html.getAttribute("hvml-state");
  if (old === state) return;
  html.setAttribute("hvml-state", state);
  if (state === "live") announce("connect");
  else if (old === "live") announce("disconnect");
}

/**
 * A link leads the whole tab away. In the frame it would leave the pane's program running unseen.
 * @param {Event} event
 */
function sendLinkToTab(event) {
  const anchor = event.composedPath().find((el) => el instanceof HTMLAnchorElement);
  if (!anchor || anchor.protocol === "javascript:") return;
  const isFragment = anchor.href.startsWith(location.href.split("#")[0] + "#");
  if (!isFragment) targetTabOnce(anchor);
}

/** @param {Event} event */
function sendFormToTab({ target }) {
  if (target instanceof HTMLFormElement) targetTabOnce(target);
}

/**
 * Gives an element the tab as its target until the browser has acted on the current event.
 * @param {Element} el
 */
function targetTabOnce(el) {
  // A form's fields can hide its methods.
  const { hasAttribute, setAttribute, removeAttribute } = Element.prototype;
  if (hasAttribute.call(el, "target") || document.querySelector("base[target]")) return;
  setAttribute.call(el, "target", "_parent");
  setTimeout(() => removeAttribute.call(el, "target"));
}

// This script is the first in the document. The page is whole at the next change of state.
document.addEventListener("readystatechange", startPane, { once: true });

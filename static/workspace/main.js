// The module for dialogs and panes starts here. The renderer imports it before it applies the first batch
// that has either, and tells it of every batch from then on.
import { closeWindows, discardPages, openWindow } from "./dialogs.js";
import { applyToPanes } from "./workspace.js";

/**
 * @typedef {import("../link.js").Op} Op
 * @typedef {import("../pages.js").Page} Page
 */

/**
 * What the tab's renderer lends to this module.
 * @typedef {object} Renderer
 * @property {typeof import("../link.js").link} link
 * @property {typeof import("../link.js").send} send
 * @property {typeof import("../pages.js").windows} windows
 * @property {typeof import("../edits.js").watchFields} watchFields
 * @property {typeof import("../windows.js").keepEdits} keepEdits
 */

/**
 * What it gets in return.
 * @typedef {object} NamedWindows
 * @property {(id: number, name: string, title: string | null, fill: (page: Page) => void) => void} open
 * @property {(isUnwanted: (page: Page) => boolean) => void} close
 * @property {(ops: Op[], done: number) => void} finish follows each batch
 */

/**
 * @param {Renderer} renderer
 * @returns {NamedWindows}
 */
export default function serveNamedWindows(renderer) {
  const tab = { ...renderer, paneParent: document.createElement("hvml-workspace") };
  let session = tab.link.setup;
  let hasHadPanes = false;
  /** @type {number[]} the pages that others cover */
  let coveredIds = [];

  /** A new session numbers its pages from 1 again, so none of the old ones may be taken for them. */
  function forgetLostSession() {
    if (session === tab.link.setup) return;
    session = tab.link.setup;
    coveredIds = [];
    discardPages(coveredIds);
  }

  return {
    open(id, name, title, fill) {
      forgetLostSession();
      openWindow(tab, id, name, title, fill);
    },
    close: (isUnwanted) => closeWindows(tab, isUnwanted),
    finish(ops, done) {
      forgetLostSession();
      coveredIds = ops.find(([name]) => name === "windows")?.slice(2) ?? coveredIds;
      discardPages(coveredIds);
      hasHadPanes ||= ops.some(([name]) => name === "in");
      if (hasHadPanes) applyToPanes(tab, ops, done, coveredIds);
    },
  };
}

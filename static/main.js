// The renderer starts here: it adopts the served page and connects it to its program.
import { adoptPage } from "./adopt.js";
import { noteDone } from "./fields.js";
import { begin, closeLeft, closeWillReturn, dial, hangUp, link, send, setHandlers, tell } from "./link.js";
import { setState } from "./notice.js";
import { windows } from "./pages.js";
import { apply } from "./patch.js";
import { restart, setupOf } from "./restart.js";
import { paneParent } from "./windows.js";

/** @type {Promise<typeof import("./workspace/workspace.js")> | undefined} once the program has a pane */
let workspaceModule;

/** @type {import("./link.js").Op[]} the batch that is being applied */
let currentBatch;

/** @param {import("./link.js").Setup} setup */
function start(setup) {
  const page = adoptPage(setup, () => {
    setState("connecting");
    setHandlers({ apply: applyToTab, finish: finishBatch, restart });
    begin(setup);
  });
  watchWindow(page);
}

/**
 * Operations that start with "in" are for the workspace and its frames.
 * @param {import("./link.js").Op[]} ops
 */
function applyToTab(ops) {
  currentBatch = ops;
  apply(ops.filter(([name]) => name !== "in"));
}

/** @param {number} done */
function finishBatch(done) {
  const ops = currentBatch;
  noteDone(done);
  for (const [name, , , url] of ops) {
    if (name === "in") workspaceModule ??= import(url);
  }
  workspaceModule?.then((module) => module.default({ link, send, windows, paneParent }, ops, done));
}

/** @param {import("./pages.js").Page} page */
function watchWindow(page) {
  document.addEventListener("visibilitychange", () => {
    if (!link.ready && !document.hidden) dial();
  });
  // After a freeze or a change of network, a dead socket can still look open.
  addEventListener("online", dial);
  document.addEventListener("resume", dial);
  // A page is "persisted" if it goes into the back/forward cache, or comes out of it.
  addEventListener("pageshow", (event) => event.persisted && dial());
  addEventListener("pagehide", (event) => hangUp(event.persisted ? closeWillReturn : closeLeft));
  addEventListener("focus", () => link.ready && tell("pageActivated", { page: page.id }));
  addEventListener("blur", () => link.ready && tell("pageDeactivated", { page: page.id }));
}

// In dev mode an error page has the script too, but no session.
const served = setupOf(document);
if (served) start(served);

// The renderer starts here: it adopts the served page and connects it to its program.
import { adoptPage } from "./adopt.js";
import { noteDone } from "./fields.js";
import { begin, closeLeft, closeWillReturn, complete, dial, hangUp, link, setHandlers, tell } from "./link.js";
import { setState } from "./notice.js";
import { apply } from "./patch.js";
import { restart, setupOf } from "./restart.js";
import { loadNamedWindows, namedWindows } from "./windows.js";

/** @type {Promise<void> | undefined} once there is a dialog or a pane, batches follow this, in order */
let lastBatch;

/** @param {import("./link.js").Setup} setup */
function start(setup) {
  const page = adoptPage(setup, () => {
    setState("connecting");
    setHandlers({ apply: applyBatch, restart });
    begin(setup);
  });
  watchWindow(page);
}

/**
 * Applies a batch, as soon as the module for any dialogs and panes in it has loaded.
 * @param {import("./link.js").Op[]} ops
 * @param {number} done the event up to which the program has finished
 */
function applyBatch(ops, done) {
  const { setup } = link;
  const step = () => {
    if (setup !== link.setup) return; // its session was lost while it waited
    apply(ops.filter(([name]) => name !== "in" && name !== "windows")); // those are for that module
    complete(done);
    noteDone(done);
    namedWindows?.finish(ops, done);
  };
  for (const [name, url] of ops) {
    if (name === "windows") lastBatch ??= loadNamedWindows(url);
  }
  if (lastBatch) lastBatch = lastBatch.then(step).catch(reportError);
  else step();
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

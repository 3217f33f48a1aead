// The renderer starts here: it adopts the served page and connects it to its program.
import { watchFields } from "./edits.js";
import { listen } from "./events.js";
import { differsFromMarkup, isField, noteEdit } from "./fields.js";
import { begin, closeLeft, closeWillReturn, dial, hangUp, link, setHandlers, tell } from "./link.js";
import { setState } from "./notice.js";
import { adopt, windows } from "./pages.js";
import { apply, finish, resetPatching, resync } from "./patch.js";
import { restart, setupOf } from "./restart.js";

/** @param {import("./link.js").Setup} setup */
function start(setup) {
  /** @type {import("./pages.js").Page} */
  const page = { id: setup.page, root: document, nodes: new Map(), filters: new Map() };
  const isParsedAsSent = adopt(page, document.documentElement, 0, 0) === setup.shape;
  windows.set("", page);
  resetPatching(page.id);
  watchFields(document);
  for (const filter of setup.filters) listen(page, filter);
  setState("connecting");
  setHandlers({ apply, finish, restart });
  begin(setup);
  if (!isParsedAsSent) resync();
  // The visitor may have begun before this script arrived.
  [...page.nodes.values()].filter(isField).filter(differsFromMarkup).forEach(noteEdit);
  watchWindow(page);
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

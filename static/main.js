// Adopts the served page and connects it to its program.
import { listen, watchFields } from "./events.js";
import { isChanged, isField, noteEdit } from "./fields.js";
import { begin, dial, hangUp, link, tell } from "./link.js";
import { setState } from "./notice.js";
import { adopt, windows } from "./pages.js";
import { apply, finish, patching, resync } from "./patch.js";
import { restart, setupOf } from "./restart.js";

const wake = () => link.ready || document.hidden || dial();

/** @param {import("./link.js").Setup} setup */
function start(setup) {
  /** @type {import("./pages.js").Page} */
  const page = { id: setup.page, root: document, nodes: new Map(), filters: new Map() };
  const faithful = adopt(page, document.documentElement, 0, 0) === setup.shape;
  windows.set("", page);
  patching.page = page.id;
  watchFields(document);
  for (const filter of setup.filters) listen(page, filter);
  setState("connecting");
  link.on = { apply, finish, restart };
  begin(setup);
  if (!faithful) resync();
  // The visitor may have begun before this script arrived.
  [...page.nodes.values()].filter(isField).filter(isChanged).forEach(noteEdit);

  document.addEventListener("visibilitychange", wake);
  // After a freeze or a change of network, a dead socket can still look open.
  addEventListener("online", dial);
  document.addEventListener("resume", dial);
  addEventListener("pageshow", (event) => event.persisted && dial());
  addEventListener("pagehide", (event) => hangUp(event.persisted ? 4001 : 4000));
  for (const [type, state] of [["focus", "pageActivated"], ["blur", "pageDeactivated"]]) {
    addEventListener(type, () => link.ready && tell(state, { page: page.id }));
  }
}

const served = setupOf(document);
if (served) start(served);

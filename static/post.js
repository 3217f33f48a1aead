// What a page's own scripts have for raising events in the program.
import { sendWithFields } from "./edits.js";
import { handleOf, pageOf, windows } from "./pages.js";

/** Handles repeat from page to page, so scripts get them with the page's id in the upper 32 bits. */
const handlesPerPage = 2 ** 32;

/**
 * Returns what an event's originHandle says of the element, or null if it is not the program's.
 * @param {Element} el
 */
function publicHandleOf(el) {
  const page = pageOf(el);
  return page ? (page.id * handlesPerPage + handleOf(el)).toString(16) : null;
}

/**
 * Raises an event whose $? is the JSON, and returns whether it is on its way.
 * @param {string} type
 * @param {"id" | "handle"} by
 * @param {string} name the element's id or handle
 * @param {unknown} json as text, or a value to write as JSON
 */
function postEvent(type, by, name, json) {
  const posted = typeof json === "string" ? json : JSON.stringify(json ?? null);
  // A dialog's scripts run in the tab's window too, and it is the dialog that the visitor is using.
  for (const page of [...windows.values()].toReversed()) {
    const el =
      by === "id" ? page.root.getElementById(name) : page.nodes.get(parseInt(name, 16) - page.id * handlesPerPage);
    if (el && handleOf(el)) return sendWithFields(page, [String(type), handleOf(el), 0, 0, 0], { posted }) > 0;
  }
  reportError(new Error(`HVML.post: the program has no element with the ${by} ${name}`));
  return false;
}

/** Gives scripts their functions, and sends what they have left with early/early.js. */
export function offerPosting() {
  const globals = /** @type {any} */ (window);
  globals.get_element_hvml_handle = publicHandleOf;
  globals.HVML ??= {};
  globals.HVML.post = postEvent;
  for (const [type, by, name, json] of globals.HVML.queue?.splice(0) ?? []) postEvent(type, by, name, json);
}

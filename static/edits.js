// Notices the visitor's edits, and sends them along with the next event.
import { watchAdditions } from "./additions.js";
import { choices } from "./choices.js";
import { restoreDefault } from "./defaults.js";
import { listenForOptions } from "./events.js";
import { beginComposition, endComposition, isField, isTickable, noteEdit, noteSent, unsentEdits } from "./fields.js";
import { noteScroll } from "./focus.js";
import { send } from "./link.js";
import { notice } from "./notice.js";
import { handleOf, pageOf } from "./pages.js";

/**
 * @typedef {import("./fields.js").Field} Field
 * @typedef {import("./link.js").Head} Head
 * @typedef {import("./pages.js").Page} Page
 */

/** @type {Head} of an event that only carries fields */
export const fieldsOnly = ["", 0, 0, 0, 0];

/** Whether the visitor is being told of an edit too large to send. */
let isWarningOfSize = false;

/** Whether the browser is carrying out a request of the program's. */
let isRequested = false;

/** @param {() => void} request which may reset a form, and that is then no edit of the visitor's */
export function performRequest(request) {
  isRequested = true;
  try {
    request();
  } finally {
    isRequested = false;
  }
}

/** @param {Event} event a form's reset, after which the browser gives the fields their defaults */
function noteReset({ target }) {
  if (!(target instanceof HTMLFormElement)) return;
  const fields = [...Reflect.get(HTMLFormElement.prototype, "elements", target)].filter(isField).filter(pageOf);
  for (const field of fields) {
    restoreDefault(field);
    // The values are read when they are sent, which is after the reset.
    unsentEdits.add(field);
    if (!isRequested) noteEdit(field);
    if (field instanceof HTMLSelectElement) choices.delete(field);
  }
}

/**
 * Notes edits, scrolling and additions in a page, whether or not the program observes them.
 * @param {Document | ShadowRoot} root
 */
export function watchFields(root) {
  /** @type {Record<string, (event: Event) => void>} */
  const watchers = {
    input: ({ target }) => noteEdit(target),
    change: ({ target }) => noteEdit(target),
    // A date that is half typed has no input event.
    keyup: ({ target }) => isField(target) && target.validity.badInput && noteEdit(target),
    reset: noteReset,
    scroll({ target }) {
      if (target instanceof Element) noteScroll(root, target);
    },
    compositionstart: beginComposition,
    compositionend: endComposition,
  };
  for (const [type, watcher] of Object.entries(watchers)) root.addEventListener(type, watcher, true);
  watchAdditions(root);
  // This comes after the watchers, which must note an edit before its event is sent.
  root.querySelectorAll("[hvml-events]").forEach(listenForOptions);
}

/** Sends the unsent fields as soon as the current batch is complete, without waiting for an event. */
export function sendCorrections() {
  queueMicrotask(() => {
    for (const el of unsentEdits) {
      // One message takes all of a page's fields, and so out of this loop.
      const page = pageOf(el);
      if (page) sendWithFields(page, fieldsOnly, {});
    }
  });
}

/**
 * Sends an event with every edit that the server has not heard of, so that a
 * handler can read any field.
 * @param {Page} page
 * @param {Head} head
 * @param {Record<string, unknown>} extras
 * @param {() => void} [done]
 * @returns {number} the event's number, or 0 if it is too large
 */
export function sendWithFields(page, head, extras, done) {
  const edited = [...unsentEdits].filter((el) => pageOf(el) === page);
  let number = sendFields(page, edited, head, extras, done);
  /** @type {Field[]} */
  const tooLarge = [];
  if (!number) {
    // What is too large together may fit in a message each.
    for (const el of edited) {
      if (!sendFields(page, [el], fieldsOnly)) tooLarge.push(el);
    }
    // An event on a field that could not be sent would report the field's old value.
    const [, targetHandle] = head;
    const isTargetTooLarge = tooLarge.some((el) => handleOf(el) === targetHandle);
    if (!isTargetTooLarge) number = sendFields(page, [], head, extras, done);
  }
  const isOversized = !number || tooLarge.length > 0;
  if (isOversized) notice("That is too much text to send. It has been kept here; please shorten it.");
  else if (isWarningOfSize) notice();
  isWarningOfSize = isOversized;
  return number;
}

/**
 * Sends one message, and notes that it carries these fields.
 * @param {Page} page
 * @param {Field[]} edited
 * @param {Head} head
 * @param {Record<string, unknown>} [extras]
 * @param {() => void} [done]
 * @returns {number} its number, or 0 if it is too large
 */
function sendFields(page, edited, head, extras, done) {
  const fields = edited.flatMap((el) => [handleOf(el), el.value, isTickable(el) && el.checked]);
  const allExtras = { ...extras, page: page.id > 1 ? page.id : undefined, fields: fields.length ? fields : undefined };
  const number = send(head, allExtras, done);
  if (number) noteSent(number, head[0], edited);
  return number;
}

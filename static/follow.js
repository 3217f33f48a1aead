// Makes fields show what the program has given them. Browsers stop doing that once the visitor has
// edited one.
//
// The writes wait for the end of the batch, when a select has its options and a range its limits.
import { choices, noteChoice, showChoice } from "./choices.js";
import { attr, call } from "./dom.js";
import { correct, editEvents, isField, radioGroupOf, resetValue, write, writeValue } from "./fields.js";

/** @type {(() => void)[]} */
const waitingWrites = [];

/** @type {Set<HTMLSelectElement>} those whose options have changed */
const changedSelects = new Set();

export function finishWrites() {
  for (const waiting of waitingWrites.splice(0)) waiting();
  for (const select of changedSelects) {
    showChoice(select);
    // The browser copies an option when it is selected, which may be before it has its text.
    const copy = select.selectedOptions[0]?.cloneNode(true);
    select.querySelector("selectedcontent")?.replaceChildren(...(copy?.childNodes ?? []));
  }
  changedSelects.clear();
}

/**
 * Follows a change to an attribute.
 * @param {Element} el
 * @param {string} name
 */
export function followAttribute(el, name) {
  const value = attr(el, name);
  if (name === "value" && isField(el)) {
    waitingWrites.push(() => (value === null ? resetValue(el) : writeValue(el, value)));
  } else if (name === "checked" && el instanceof HTMLInputElement) {
    waitingWrites.push(() => write(el, () => (el.checked = value !== null)));
  } else if (name === "selected" && el instanceof HTMLOptionElement) {
    waitingWrites.push(() => writeSelected(el, value !== null));
  }
}

/**
 * @param {HTMLOptionElement} option
 * @param {boolean} isSelected
 */
function writeSelected(option, isSelected) {
  const select = option.closest("select");
  if (!select) return;
  write(select, () => {
    option.selected = isSelected;
    noteChoice(select);
    restate(select);
  });
}

/**
 * The server holds a field's value in the attribute of that name. If the program has changed what
 * the field shows in another way, the server must be told.
 * @param {import("./fields.js").Field} el
 */
function restate(el) {
  if (editEvents.has(el)) correct(el);
}

/**
 * Ticking a radio button unticks the rest of its group, but not in the server's document.
 * @param {Element} el that the program is about to tick
 */
export function followTick(el) {
  if (!isField(el) || el.type !== "radio") return;
  for (const other of radioGroupOf(el)) {
    if (other !== el && (other.defaultChecked || other.checked)) correct(other);
  }
}

/**
 * Follows a change to what is in an element.
 * @param {Element} el
 * @param {boolean} isReplaced
 */
export function followContent(el, isReplaced) {
  const field = call(el, "closest", "select,textarea");
  if (!isField(field)) return;
  restate(field);
  if (field instanceof HTMLTextAreaElement) {
    waitingWrites.push(() => resetValue(field));
    return;
  }
  const select = /** @type {HTMLSelectElement} */ (field);
  changedSelects.add(select);
  if (!isReplaced || el instanceof HTMLOptionElement) return;
  // A choice outlasts a new list, unless that makes one of its own.
  const hasOwnChoice = el.querySelector("[selected]");
  waitingWrites.push(() => (hasOwnChoice || !choices.has(select)) && resetValue(select));
}

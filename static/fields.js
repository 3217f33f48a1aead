// What the visitor has entered, and when the program may overwrite it.
//
// Patches cross the visitor's typing on the network. So each edit remembers the event that took it
// to the server, and each patch says which event the program had seen. A write to a field is
// skipped if the program made it without knowing of the field's latest edit.
import { attr } from "./dom.js";
import { owners } from "./pages.js";

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

/** @type {WeakMap<Field, number>} the event that carried each field's last edit; Infinity if none has yet */
export const editEvents = new WeakMap();
/** @type {Set<Field>} */
export const unsentEdits = new Set();

/** The event that the program had reached when it made the current patch. */
let seenEvent = 0;
/** Whether a write gave way to an edit that the server has not heard of. */
let hasSkippedWrite = false;
/** @type {EventTarget | null} the field in which an input method is composing */
let composingField = null;
/** @type {(() => void) | null} waits for the composition to end */
let deferredWrite = null;

/**
 * @param {unknown} el
 * @returns {el is Field}
 */
export const isField = (el) =>
  el instanceof HTMLInputElement || el instanceof HTMLTextAreaElement || el instanceof HTMLSelectElement;

/**
 * @param {Field} el
 * @returns {el is HTMLInputElement & {type: "checkbox" | "radio"}}
 */
export const isTickable = (el) => el.type === "checkbox" || el.type === "radio";

/** @param {Field} radio */
function radioGroupOf(radio) {
  const root = /** @type {ParentNode} */ (radio.getRootNode());
  return [...root.querySelectorAll("input")].filter((other) => other.name === radio.name && other.form === radio.form);
}

/** @param {unknown} el */
export function noteEdit(el) {
  if (!isField(el) || !owners.has(el)) return;
  // Ticking a radio button silently unticks the rest of its group.
  const changed = el.type === "radio" ? radioGroupOf(el) : [el];
  for (const field of changed) {
    editEvents.set(field, Infinity);
    unsentEdits.add(field);
  }
}

/** @param {number} event that the program has begun */
export function noteSeen(event) {
  seenEvent = Math.max(seenEvent, event);
}

/** A new session numbers its events from 1 again. */
export function resetSeen() {
  seenEvent = 0;
}

/** Returns whether a write has given way to an unsent edit since the last call. */
export function takeSkippedWrite() {
  const skipped = hasSkippedWrite;
  hasSkippedWrite = false;
  return skipped;
}

/**
 * Whether a field has an edit that the program did not know of when it made the current patch.
 * @param {Field} el
 */
export const hasUnseenEdit = (el) => (editEvents.get(el) ?? 0) > seenEvent;

/**
 * Reports a field as if it were typed again, once the current patch is complete.
 * @param {Field} el
 */
export const retype = (el) => queueMicrotask(() => el.dispatchEvent(new Event("input", { bubbles: true })));

/**
 * Whether the visitor has changed a field since the markup set it.
 * @param {Field} el
 */
export function differsFromMarkup(el) {
  if (el instanceof HTMLSelectElement) {
    // If the markup selects nothing, the browser selects the first option by itself.
    const options = [...el.options].slice(el.multiple ? 0 : 1);
    return options.some((option) => option.selected !== option.defaultSelected);
  }
  return isTickable(el) ? el.checked !== el.defaultChecked : el.value !== el.defaultValue;
}

/** @param {Event} event */
export function beginComposition(event) {
  composingField = event.composedPath()[0];
}

export function endComposition() {
  const waiting = deferredWrite;
  composingField = null;
  deferredWrite = null;
  waiting?.();
}

/**
 * Makes the program's change to a field, unless that would undo the visitor's typing.
 * @param {Field} el
 * @param {() => void} change
 */
function write(el, change) {
  if (hasUnseenEdit(el)) hasSkippedWrite ||= unsentEdits.has(el);
  else if (composingField === el) deferredWrite = () => write(el, change);
  else change();
}

/**
 * Sets a field's value, and keeps its caret unless that was at the end.
 * @param {Field} el
 * @param {string} value
 */
export function writeValue(el, value) {
  write(el, () => {
    const wouldChooseFile = el.type === "file" && value !== ""; // a script may only empty such a field
    if (el.value === value || isTickable(el) || wouldChooseFile) return;
    const input = /** @type {HTMLInputElement} */ (el);
    const { selectionStart: start, selectionEnd: end, value: old } = input;
    input.value = value;
    if (typeof start === "number" && start < old.length) input.setSelectionRange(start, end);
  });
}

/**
 * Gives a field the value that it has without a value attribute.
 * @param {Field} el
 */
function resetValue(el) {
  if (el instanceof HTMLSelectElement) {
    write(el, () => {
      for (const option of el.options) option.selected = option.defaultSelected;
    });
  } else {
    writeValue(el, el instanceof HTMLTextAreaElement ? el.defaultValue : "");
  }
}

/**
 * Makes a field show its attribute. Browsers stop doing that once the visitor has edited it.
 * @param {Element} el
 * @param {string} name
 */
export function followAttribute(el, name) {
  const value = attr(el, name);
  if (name === "value" && isField(el)) {
    if (value === null) resetValue(el);
    else writeValue(el, value);
  } else if (name === "checked" && el instanceof HTMLInputElement) {
    write(el, () => (el.checked = value !== null));
  } else if (name === "selected" && el instanceof HTMLOptionElement) {
    const select = el.closest("select");
    if (select) write(select, () => (el.selected = value !== null));
  }
}

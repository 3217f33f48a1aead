// What the visitor has entered, and when the program may overwrite it.
//
// Patches cross the visitor's typing on the network. So each edit remembers the event that took it
// to the server, and each patch says which event the program had seen. A write to a field is
// skipped if the program made it without knowing of the field's latest edit.
import { choices, noteChoice, showChoice, showDefaultChoice } from "./choices.js";
import { forgetDefault, keepDefault } from "./defaults.js";
import { attr } from "./dom.js";
import { sendCorrections } from "./edits.js";
import { owners } from "./pages.js";

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

/** @type {WeakMap<Field, number>} the event that carried each field's last edit; Infinity if none has yet */
export const editEvents = new WeakMap();
/** @type {Set<Field>} those that the next event carries: the edited, and others that the server has wrong */
export const unsentEdits = new Set();
/** @type {WeakMap<Field, number>} the last event that carried each field, for either reason */
const carryingEvents = new WeakMap();

/** The event that the program had reached when it made the current patch. */
let seenEvent = 0;
/** The event up to which the program had finished before the current batch. */
let doneEvent = 0;
/** The last event that came of typing or choosing in a field. */
let editingEvent = 0;
/** The last click or submit. What the program writes in answer to one is no echo of typing. */
let savingEvent = 0;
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
export function radioGroupOf(radio) {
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
    keepDefault(field);
  }
  if (el instanceof HTMLSelectElement) noteChoice(el);
}

/**
 * @param {number} event that has been sent
 * @param {string} type
 * @param {Field[]} fields that it carries
 */
export function noteSent(event, type, fields) {
  if (/^(input|change|key)/.test(type)) editingEvent = event;
  if (/^(click|submit)$/.test(type)) savingEvent = event;
  for (const el of fields) {
    unsentEdits.delete(el);
    carryingEvents.set(el, event);
    if (editEvents.get(el) === Infinity) editEvents.set(el, event);
  }
}

/** @param {number} event that the program has begun */
export function noteSeen(event) {
  seenEvent = Math.max(seenEvent, event);
}

/** @param {number} event up to which the program has finished */
export function noteDone(event) {
  noteSeen(event);
  doneEvent = event;
}

/** Whether the current patch answers something that the visitor has done. */
export const isAnswering = () => seenEvent > doneEvent;

/** Whether the current patch answers a click or a submit. */
const answersSaving = () => isAnswering() && seenEvent === savingEvent;

/** Whether the current patch may answer typing or choosing. */
const answersEditing = () => editingEvent > doneEvent && !answersSaving();

/**
 * Whether the current patch answers the editing of this very field.
 * @param {Field} el
 */
const isEcho = (el) => answersEditing() && (editEvents.get(el) ?? 0) > doneEvent;

/** A new session numbers its events from 1 again. */
export function resetSeen() {
  seenEvent = 0;
  doneEvent = 0;
  editingEvent = 0;
  savingEvent = 0;
}

/** @param {Field} el that shows something other than what the server's document has */
export function correct(el) {
  // The server will now hold a value for it, which later changes must keep right, as after an edit.
  editEvents.set(el, editEvents.get(el) ?? 0);
  unsentEdits.add(el);
  sendCorrections();
}

/** @param {Field} el */
export const shownBy = (el) => String([el.value, isTickable(el) && el.checked]);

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
  if (!(el instanceof HTMLInputElement) && el.value === attr(el, "value")) return false;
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
export function write(el, change) {
  if (hasUnseenEdit(el)) {
    // The server must hear of the edit that a write gave way to, or its next write would be skipped too.
    if (unsentEdits.has(el)) correct(el);
    // What was saved is the default, though the visitor has typed on. A box's own click is not a save.
    if (answersSaving() && !isTickable(el)) {
      forgetDefault(el);
      keepDefault(el);
    }
  } else if (composingField === el) {
    deferredWrite = () => write(el, change);
  } else {
    const before = shownBy(el);
    change();
    const repeatsEditing = isEcho(el) || (answersEditing() && shownBy(el) === before);
    if (!repeatsEditing) forgetDefault(el);
    // An event that is on its way will put an older value in the server's document.
    if ((carryingEvents.get(el) ?? 0) > seenEvent) correct(el);
  }
}

/**
 * Sets a field's value, and keeps its caret unless that was at the end.
 * @param {Field} el
 * @param {string} value
 */
export function writeValue(el, value) {
  write(el, () => {
    if (el instanceof HTMLSelectElement) {
      // The server knows only the first value of several.
      if (el.value === value && el.selectedIndex >= 0) return noteChoice(el);
      el.value = value;
      choices.set(el, [value]);
      return showChoice(el);
    }
    const wouldChooseFile = el.type === "file" && value !== ""; // a script may only empty such a field
    // Half a date or number has the value "". It is left for the visitor to finish if the program only echoes that.
    const hidesText = !value && editEvents.has(el) && isAnswering() && !isEcho(el);
    if ((el.value === value && !hidesText) || isTickable(el) || wouldChooseFile) return;
    const { selectionStart: start, selectionEnd: end, value: old } = el;
    el.value = value;
    if (typeof start === "number" && start < old.length) el.setSelectionRange(start, end);
  });
}

/**
 * Gives a field the value that it has without a value attribute.
 * @param {Field} el
 */
export function resetValue(el) {
  if (el instanceof HTMLSelectElement) {
    write(el, () => {
      choices.delete(el);
      showDefaultChoice(el);
    });
  } else {
    writeValue(el, el instanceof HTMLTextAreaElement ? el.defaultValue : "");
  }
}

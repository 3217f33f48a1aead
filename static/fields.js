// What the visitor has entered, and when the program may overwrite it.
import { attr, call, get, tagOf } from "./dom.js";
import { owners } from "./pages.js";

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

export const entry = {
  /** @type {WeakMap<Field, number>} the event that carried each field's last edit, or Infinity */
  edits: new WeakMap(),
  /** @type {Set<Field>} */
  unsent: new Set(),
  /** The event that the program had reached when it made the current patch. */
  seen: 0,
  /** @type {EventTarget | null} */
  composing: null,
  /** @type {(() => void) | null} a write that waits for the composition to end */
  deferred: null,
  /** Whether a write gave way to an edit that the server has not heard of. */
  refused: false,
  /** Whether the visitor has been told of an edit too large to send. */
  oversized: false,
  /** @type {Map<Element, [ParentNode, number, number]>} with its root, left and top */
  scrolled: new Map(),
};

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

/** @param {unknown} el */
export function noteEdit(el) {
  if (!isField(el) || !owners.has(el)) return;
  const root = /** @type {ParentNode} */ (el.getRootNode());
  // Ticking a radio button silently unticks the rest of its group.
  const group = el.type === "radio" ? [...root.querySelectorAll("input")].filter((o) => o.name === el.name && o.form === el.form) : [el];
  for (const field of group) {
    entry.edits.set(field, Infinity);
    entry.unsent.add(field);
  }
}

/**
 * Whether the visitor has edited a field since the program last looked.
 * @param {Field} el
 */
export const isUnseen = (el) => (entry.edits.get(el) ?? 0) > entry.seen;

/**
 * Reports a field as if it were typed again, once the current patch is complete.
 * @param {Field} el
 */
export const retype = (el) => queueMicrotask(() => el.dispatchEvent(new Event("input", { bubbles: true })));

/**
 * Whether the visitor has changed a field since the markup set it.
 * @param {Field} el
 */
export const isChanged = (el) =>
  el instanceof HTMLSelectElement
    ? [...el.options].some((o, i) => o.selected !== o.defaultSelected && (i > 0 || el.multiple))
    : isTickable(el)
      ? el.checked !== el.defaultChecked
      : el.value !== el.defaultValue;

/**
 * Changes a field, unless the visitor has edited it since the program last looked.
 * @param {Field} el
 * @param {() => void} change
 */
export function write(el, change) {
  if (isUnseen(el)) entry.refused ||= entry.unsent.has(el);
  else if (entry.composing === el) entry.deferred = () => write(el, change);
  else change();
}

/**
 * @param {Field} el
 * @param {string} value
 */
export function writeValue(el, value) {
  write(el, () => {
    if (el.value === value || isTickable(el) || (el.type === "file" && value)) return;
    const { selectionStart: start, selectionEnd: end, value: old } = /** @type {HTMLInputElement} */ (el);
    el.value = value;
    if (typeof start === "number" && start < old.length) /** @type {HTMLInputElement} */ (el).setSelectionRange(start, end);
  });
}

/**
 * Makes a live property follow its attribute, which a visitor's edit has cut it off from.
 * @param {Element} el
 * @param {string} name
 */
export function followAttribute(el, name) {
  const value = attr(el, name);
  if (name === "value" && isField(el)) {
    if (value !== null || el instanceof HTMLInputElement) writeValue(el, value ?? "");
    else if (el instanceof HTMLTextAreaElement) writeValue(el, el.defaultValue);
    else write(el, () => [...el.options].forEach((o) => (o.selected = o.defaultSelected)));
  } else if (name === "checked" && el instanceof HTMLInputElement) {
    write(el, () => (el.checked = value !== null));
  } else if (name === "selected" && el instanceof HTMLOptionElement) {
    const select = el.closest("select");
    if (select) write(select, () => (el.selected = value !== null));
  }
}

/** @returns {Element | null} */
function focused() {
  let el = document.activeElement;
  for (let inner; el && (inner = get(el, "shadowRoot")?.activeElement); ) el = inner;
  return el;
}

/**
 * Finds the element that has taken the place of a removed one.
 * @param {ParentNode} root
 * @param {Element} old
 */
function twinOf(root, old) {
  const key = ["id", "name"].find((name) => attr(old, name));
  return key && root.querySelector(`${tagOf(old)}[${key}="${CSS.escape(attr(old, key) ?? "")}"]`);
}

/**
 * Returns a function that, if the focused element has since been replaced by
 * one of the same id or name, gives that one its focus, caret and unseen edits.
 * Scroll positions are handed on likewise.
 */
export function keepFocus() {
  const old = /** @type {HTMLInputElement} */ (focused());
  const root = /** @type {ParentNode} */ (old?.getRootNode());
  const { selectionStart: start, selectionEnd: end } = old ?? {};
  return () => {
    for (const [el, [within, left, top]] of entry.scrolled) {
      if (get(el, "isConnected")) continue;
      entry.scrolled.delete(el);
      const twin = twinOf(within, el);
      if (twin) call(twin, "scroll", left, top);
    }
    if (!old || focused() === old || (focused() ?? document.body) !== document.body) return;
    const twin = old.isConnected ? old : twinOf(root, old);
    if (!(twin instanceof HTMLElement)) return;
    const el = /** @type {HTMLInputElement} */ (twin);
    if (el !== old && isUnseen(old) && !isTickable(old) && old.type !== "file") {
      el.value = old.value;
      retype(el);
    }
    el.focus({ preventScroll: true });
    if (typeof start === "number" && el.selectionStart !== null) el.setSelectionRange(start, end);
  };
}

// Reads from an event what only the browser knows. The server fills in the rest of $?.
import { call, get } from "./dom.js";

const eventProperties = [
  "key", "code", "repeat", "altKey", "ctrlKey", "metaKey", "shiftKey", "button", "deltaX", "deltaY", "newState",
];

const scrollProperties = /** @type {const} */ (["scrollTop", "scrollLeft", "scrollHeight", "clientHeight"]);

/**
 * @param {Event} event
 * @param {Element} target
 */
export function detailsOf(event, target) {
  /** @type {Record<string, unknown>} */
  const details = {};
  for (const name of eventProperties) {
    // What is false or zero is left out to keep messages short, except that a wheel has both its deltas.
    const value = Reflect.get(event, name);
    if (value || (value === 0 && event instanceof WheelEvent)) details[name] = value;
  }
  if (event instanceof CustomEvent) details.detail = event.detail;
  if (event.type === "scroll") {
    const box = event.target === document ? document.documentElement : target;
    for (const name of scrollProperties) details[name] = get(box, name);
  }
  if (target instanceof HTMLSelectElement && target.multiple) {
    details.values = [...target.selectedOptions].map((option) => option.value);
  }
  if (event instanceof SubmitEvent) {
    details.data = submittedFields(new FormData(/** @type {HTMLFormElement} */ (target), event.submitter));
  }
  if (event.type === "close" && target instanceof HTMLDialogElement) {
    const form = new FormData(target.querySelector("form") ?? undefined);
    details.data = { ...submittedFields(form), returnValue: target.returnValue };
  }
  return details;
}

/**
 * Returns a form's fields by name. A file is given by its name.
 * @param {FormData} form
 */
function submittedFields(form) {
  const fields = [...new Set(form.keys())].map((name) => {
    const values = form.getAll(name).map((value) => (typeof value === "string" ? value : value.name));
    const isList = values.length > 1 || name.endsWith("[]");
    return [name, isList ? values : values[0]];
  });
  return Object.fromEntries(fields);
}

/**
 * Returns where the pointer was within an element, or zeros if the event has no pointer.
 * @param {Event} event
 * @param {Element} el
 */
export function positionOf(event, el) {
  if (!(event instanceof MouseEvent)) return [0, 0];
  const box = /** @type {DOMRect} */ (call(el, "getBoundingClientRect"));
  return [Math.round(event.clientX - box.x), Math.round(event.clientY - box.y)];
}

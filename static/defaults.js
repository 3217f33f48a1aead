// What a form's reset gives a field that has been edited.
//
// A browser takes it from the field's markup. But a program that shows its data in a field writes
// each edit back into that markup, and a reset would then change nothing.

/**
 * @typedef {import("./fields.js").Field} Field
 * @typedef {[el: Element, property: string, value: unknown]} Default
 */

/** @type {WeakMap<Field, Default[]>} the markup before the first edit */
const keptDefaults = new WeakMap();

/** @param {Field} field that has been edited */
export function keepDefault(field) {
  if (keptDefaults.has(field)) return;
  const properties = ["defaultValue", "defaultChecked", "defaultSelected"];
  const elements = [field, ...field.querySelectorAll("option")];
  /** @type {(el: Element) => Default[]} */
  const defaultsOf = (el) => properties.map((name) => [el, name, Reflect.get(el, name)]);
  keptDefaults.set(field, elements.flatMap(defaultsOf));
}

/** @param {Field} field to which the program has given a value of its own */
export const forgetDefault = (field) => keptDefaults.delete(field);

/** @param {Field} field that the browser is about to reset */
export function restoreDefault(field) {
  for (const [el, name, value] of keptDefaults.get(field) ?? []) {
    if (Reflect.get(el, name) !== value) Reflect.set(el, name, value);
  }
}

// Keeps the choice in a select by its value, so that it outlasts the options, or can come before them.

/** @type {WeakMap<HTMLSelectElement, string[]>} the values that the visitor or the program last chose */
export const choices = new WeakMap();

/** @param {HTMLSelectElement} select */
export function noteChoice(select) {
  choices.set(select, [...select.selectedOptions].map((option) => option.value));
}

/** @param {HTMLSelectElement} select */
export function showDefaultChoice(select) {
  for (const option of select.options) option.selected = option.defaultSelected;
}

/**
 * Selects the options that have the chosen values or, if none has, those that the markup selects.
 * @param {HTMLSelectElement} select
 */
export function showChoice(select) {
  const values = choices.get(select);
  // Several options may have one value, and then the one that is selected stays so.
  if (!values || (!select.multiple && values.includes(select.value))) return;
  const options = [...select.options];
  const chosen = options.filter((option) => values.includes(option.value));
  if (!chosen.length && values.join("")) showDefaultChoice(select);
  else if (!select.multiple) select.value = values[0];
  else options.forEach((option) => (option.selected = chosen.includes(option)));
}

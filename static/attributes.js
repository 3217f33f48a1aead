// Sets the program's attributes, and keeps the classes and styles that others have added.
import { programAttr, programAttributesOf } from "./additions.js";
import { noteAttribute } from "./arrivals.js";
import { attr, call, make, namespaces } from "./dom.js";
import { listenForOptions } from "./events.js";

/**
 * Gives an attribute the program's new value.
 * @param {Element} el
 * @param {string} name
 * @param {string | null} value null removes it
 */
export function setAttribute(el, name, value) {
  const old = programAttr(el, name);
  let added = "";
  if (old !== attr(el, name)) {
    if (name === "class") added = addedClasses(el, old, value);
    if (name === "style") added = addedStyles(el, old, value);
  }
  programAttributesOf(el).set(name, value);
  writeAttribute(el, name, added ? (value ?? "") + added : value);
}

/**
 * Returns the classes that only others have given an element, each after a space.
 * @param {Element} el
 * @param {string | null} old the program's classes until now
 * @param {string | null} value and from now on
 */
function addedClasses(el, old, value) {
  const known = ["", ...[old, value].join(" ").split(/\s/)];
  const added = (attr(el, "class") ?? "").split(/\s/).filter((name) => !known.includes(name));
  return ["", ...added].join(" ");
}

/**
 * Returns the declarations that others have changed and the program has not, each after a semicolon.
 * @param {Element} el
 * @param {string | null} old the program's declarations until now
 * @param {string | null} value and from now on
 */
function addedStyles(el, old, value) {
  const [before, after, current] = [old, value, attr(el, "style")].map((css) => make("p", css ?? "").style);
  let added = "";
  for (const name of current) {
    const [was, will, is] = [before, after, current].map((style) => style.getPropertyValue(name));
    if (was === will && was !== is) added += `;${name}:${is}`;
  }
  return added;
}

/**
 * Gives an attribute exactly that value.
 * @param {Element} el
 * @param {string} name
 * @param {string | null} value null removes it
 */
export function writeAttribute(el, name, value) {
  // Setting it again would reload a frame or restart an animation.
  if (attr(el, name) === value) return;
  const prefix = /^(xlink|xml):/.exec(name)?.[1];
  if (value === null) {
    // Without close(), a modal dialog would leave the page inert.
    if (name === "open" && el instanceof HTMLDialogElement) el.close();
    call(el, "removeAttribute", name);
  } else if (prefix && !(el instanceof HTMLElement)) {
    call(el, "setAttributeNS", namespaces[prefix], name, value);
  } else {
    setPlainAttribute(el, name, value);
  }
  if (name === "hvml-events") listenForOptions(el);
  noteAttribute(el, name);
}

/**
 * @param {Element} el
 * @param {string} name
 * @param {string} value
 */
function setPlainAttribute(el, name, value) {
  try {
    call(el, "setAttribute", name, value);
  } catch {
    // Names such as "@click" parse, but older browsers will not set them.
    const parsed = new DOMParser().parseFromString(`<p ${name}>`, "text/html");
    const attribute = document.importNode(parsed.body.children[0].attributes[0]);
    attribute.value = value;
    call(el, "setAttributeNode", attribute);
  }
}

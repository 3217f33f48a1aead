// Operations that act rather than change the document, and so must happen exactly once.
// live/effect.go writes them. Each gets its own number first.
import { tagOf } from "./dom.js";
import { nativeSubmits } from "./events.js";
import { correct, isField, shownBy, writeValue } from "./fields.js";
import { tell } from "./link.js";
import { notice } from "./notice.js";
import { elementOf, pageById } from "./pages.js";

/** @type {Record<string, Promise<{default: Function}>>} by URL; sharing one promise keeps the calls in order */
const modules = {};

/** @type {Record<string, (number: number, ...args: any[]) => unknown>} */
export const effects = {
  // Nothing observed a submit that was held back, so the browser submits the form.
  submit: (_, event) => nativeSubmits.get(event)?.(),

  // Calls a module that only some pages need, such as site/site.js.
  async use(_, url, pageId, handle, ...args) {
    modules[url] ??= import(url);
    const module = await modules[url];
    module.default(tell, notice, elementOf(pageId, handle), ...args);
  },

  // Performs a request on elements.
  async call(number, pageId, handles, wantsReply, kind, path, ...args) {
    // A request can change any field, and no event tells of that.
    const fields = [...(pageById(pageId)?.nodes.values() ?? [])].filter(isField);
    const before = fields.map(shownBy);
    let answer;
    try {
      const performOn = (/** @type {number} */ handle) => perform(elementOf(pageId, handle), kind, path, args);
      const results = await Promise.all(handles.map(performOn));
      const result = results.length > 1 ? results : results[0];
      // What JSON cannot carry must throw here, where it becomes the answer.
      answer = { result: JSON.parse(JSON.stringify(result) ?? "null") };
    } catch (error) {
      answer = { thrown: String(error) };
      if (!wantsReply) reportError(error);
    }
    fields.filter((el, i) => shownBy(el) !== before[i]).forEach(correct);
    if (!wantsReply) return;
    const isSent = tell("reply", { call: number, ...answer });
    if (!isSent) tell("reply", { call: number, thrown: "the result is too large (--max-event)" });
  },
};

/**
 * A field called "reset" or "submit" hides the form's method of that name.
 * @param {any} el
 * @param {string} name
 */
const methodOf = (el, name) =>
  el instanceof HTMLFormElement ? Reflect.get(HTMLFormElement.prototype, name.trim(), el) : el?.[name.trim()];

/**
 * @param {any} el
 * @param {"method" | "get" | "set" | "call"} kind
 * @param {string[]} path the method, the property's path or, for "call", the code
 * @param {unknown[]} args
 */
function perform(el, kind, path, args) {
  // "call:show" means the element's method. Without one, a bare name is code like any other.
  const isCode = kind === "call" && typeof methodOf(el, path[0]) !== "function";
  if (isCode) return new Function("ELEMENT", "ARG", "return " + path[0])(el, ...args);
  const name = path[path.length - 1];
  const object = path.slice(0, -1).reduce((outer, key) => outer[key], el);
  if (kind === "get") return object[name];
  if (kind !== "set") {
    const method = methodOf(el, name);
    if (typeof method !== "function") throw new Error(`<${tagOf(el)}> has no method "${name}"`);
    return method.apply(el, args);
  }
  const [value] = args;
  if (name === "value" && isField(object)) return writeValue(object, String(value ?? ""));
  object[name] = value;
  return value;
}

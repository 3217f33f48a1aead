// Forwards the DOM events that the program observes.
import { attr, call, get, tagOf } from "./dom.js";
import { entry, isField, isTickable, noteEdit } from "./fields.js";
import { link, send } from "./link.js";
import { notice } from "./notice.js";
import { handleOf, owners, windows } from "./pages.js";

/**
 * @typedef {import("./pages.js").Page} Page
 * @typedef {import("./pages.js").Filter} Filter
 * @typedef {object} Flow the events of one type on one element
 * @property {number} waiting how many are unanswered
 * @property {number} last when one was last sent
 * @property {number} timer
 * @property {Element} [target]
 * @property {number} [handle] at the last event; a patch may give the element another
 * @property {(() => void) | null} held the latest, which has not been sent
 */

const streams = /^(input|scroll|wheel|drag(over)?|\w+move|timeupdate)$/;

/** @type {WeakMap<Element, Map<string, Flow>>} */
const flows = new WeakMap();

/** @type {Set<Flow>} */
export const holding = new Set();

/** @type {Map<number, () => void>} how to submit each held form natively, by event */
export const submits = new Map();

/**
 * @param {Page} page
 * @param {Filter} filter
 */
export function listen(page, filter) {
  const [type] = filter;
  if (!page.filters.has(type)) page.filters.set(type, new Map());
  page.filters.get(type)?.set(JSON.stringify(filter), filter);
  page.root.addEventListener(type, forward, { capture: true, passive: false });
}

/**
 * @param {Page} page
 * @param {string} type
 * @param {Element} el
 */
function isObserved(page, type, el) {
  const filters = page.filters.get(type);
  if (filters?.has(JSON.stringify([type, handleOf(el)]))) return true;
  const passes = (/** @type {string | number} */ test) => {
    if (typeof test !== "string") return false;
    const name = test.slice(1);
    if (test[0] === "#") return attr(el, "id") === name;
    if (test[0] === ".") return get(el, "classList").contains(name);
    if (test[0] === "[") return name === "value" || name === "checked" || [...get(el, "attributes")].some((a) => a.name.toLowerCase() === name);
    return tagOf(el).toLowerCase() === test;
  };
  return [...(filters?.values() ?? [])].some(([, ...tests]) => tests.every(passes));
}

/**
 * Reads hvml-events="click:prevent,stop input:debounce=200" along an event's path.
 * @param {Element[]} path
 * @param {Event} event
 */
function optionsFor(path, event) {
  const options = new URLSearchParams();
  for (const el of path) {
    for (const item of attr(el, "hvml-events")?.split(/\s+/) ?? []) {
      if (!item.startsWith(event.type + ":")) continue;
      for (const option of item.slice(event.type.length + 1).split(",")) {
        const [name, value = ""] = option.split("=");
        options.append(name, value === "Space" ? " " : value);
      }
    }
    if (options.has("stop")) {
      if (event.bubbles) call(el, "addEventListener", event.type, (/** @type {Event} */ e) => e === event && e.stopPropagation(), { once: true });
      break;
    }
  }
  return options;
}

/** @param {Event} event */
export function forward(event) {
  const page = [...windows.values()].find(({ root }) => root === event.currentTarget);
  const whole = event.target === document ? [document.body] : event.composedPath();
  const inOtherPage = [...windows.values()].some((other) => other !== page && other.dialog && whole.includes(other.dialog));
  if (!page || link.ended || inOtherPage) return;
  const path = /** @type {Element[]} */ (whole.filter((el) => el instanceof Element && owners.get(el)?.[0] === page));
  const { type } = event;
  const origin = (event.bubbles ? path : path.filter((el) => el === whole[0])).find((el) => isObserved(page, type, el));
  if (!origin) return;
  const options = optionsFor(path, event);
  const key = event instanceof KeyboardEvent && event;
  // The Enter that confirms a composition is not the visitor's Enter.
  if (key && ((key.isComposing || key.keyCode === 229) && key.key === "Enter")) return;
  if (key && options.has("key") && !options.getAll("key").includes(key.key)) return;
  if (options.has("prevent") || type === "submit") event.preventDefault();

  const byType = flows.get(origin) ?? new Map();
  const flow = byType.get(type) ?? { waiting: 0, last: -Infinity, timer: 0, held: null };
  flows.set(origin, byType.set(type, flow));
  if ((options.has("once") && flow.handle === handleOf(origin)) || (flow.waiting && (type === "submit" || options.has("lock")))) return;
  const stream = streams.test(type);
  // What was held back happened first, and a submit or click may depend on it.
  for (const other of holding) {
    if (other !== flow ? !stream && (!key || key.key === "Enter") : flow.target !== path[0]) release(other);
  }
  flow.handle = handleOf(origin);
  flow.target = path[0];
  flow.held = prepare(page, event, path[0], origin, flow);
  holding.add(flow);
  const wait = Math.max(Number(options.get("debounce")), flow.last + Number(options.get("throttle")) - performance.now());
  clearTimeout(flow.timer);
  flow.timer = 0;
  const proceed = () => {
    flow.timer = 0;
    if (!stream || !flow.waiting) release(flow);
  };
  if (wait > 0) flow.timer = setTimeout(proceed, wait);
  else proceed();
}

/** @param {Flow} flow */
export function release(flow) {
  const { held } = flow;
  clearTimeout(flow.timer);
  Object.assign(flow, { held: null, timer: 0 });
  holding.delete(flow);
  held?.();
}

/**
 * Reads an event now, and returns the function that sends it.
 * @param {Page} page
 * @param {Event} event
 * @param {Element} target
 * @param {Element} origin
 * @param {Flow} flow
 */
function prepare(page, event, target, origin, flow) {
  const { type } = event;
  const details = detailsOf(event, target);
  const box = event instanceof MouseEvent && /** @type {DOMRect} */ (call(origin, "getBoundingClientRect"));
  const [x, y] = box ? [event.clientX - box.x, event.clientY - box.y].map(Math.round) : [0, 0];
  const busy = /^(click|submit|change)$/.test(type);
  return () => {
    const extras = { details: Object.keys(details).length ? details : undefined, direct: !event.bubbles || undefined };
    const number = sendWithFields(page, [type, handleOf(target), Math.round(event.timeStamp), x, y], extras, () => {
      submits.delete(number);
      if (--flow.waiting) return;
      call(origin, "removeAttribute", "hvml-busy");
      if (!flow.timer) release(flow);
    });
    if (!number) return;
    flow.waiting++;
    flow.last = performance.now();
    if (busy) call(origin, "setAttribute", "hvml-busy", "");
    if (event instanceof SubmitEvent) {
      submits.set(number, () => {
        page.root.removeEventListener(type, forward, true);
        HTMLFormElement.prototype.requestSubmit.call(target, event.submitter);
        page.root.addEventListener(type, forward, true);
      });
    }
  };
}

/**
 * Sends an event with every edit that the server has not heard of, so that a
 * handler can read any field.
 * @param {Page} page
 * @param {[string, number, number, number, number]} head
 * @param {Record<string, unknown>} extras
 * @param {() => void} [done]
 */
export function sendWithFields(page, head, extras, done) {
  let left = [...entry.unsent].filter((el) => owners.get(el)?.[0] === page);
  /** @type {(edited: typeof left, first?: typeof head, more?: typeof extras, after?: typeof done) => number} */
  const carry = (edited, first = ["", 0, 0, 0, 0], more, after) => {
    const fields = edited.flatMap((el) => [handleOf(el), el.value, isTickable(el) && el.checked]);
    const number = send(first, { ...more, page: page.id > 1 ? page.id : undefined, fields: fields.length ? fields : undefined }, after);
    for (const el of number ? edited : []) {
      entry.unsent.delete(el);
      entry.edits.set(el, number);
    }
    return number;
  };
  let number = carry(left, head, extras, done);
  // What is too large together may fit in a message each.
  left = number ? [] : left.filter((el) => !carry([el]));
  // An event on a field that is too large would report the field's old value.
  if (!number && !left.some((el) => handleOf(el) === head[1])) number = carry([], head, extras, done);
  const oversized = !number || left.length > 0;
  if (oversized || entry.oversized) notice(oversized ? "That is too much text to send. It has been kept here; please shorten it." : "");
  entry.oversized = oversized;
  return number;
}

/**
 * @param {Event} event
 * @param {Element} target
 */
function detailsOf(event, target) {
  /** @type {Record<string, unknown>} */
  const details = {};
  for (const name of ["key", "code", "repeat", "altKey", "ctrlKey", "metaKey", "shiftKey", "button", "deltaX", "deltaY", "newState"]) {
    const value = Reflect.get(event, name);
    if (value || (value === 0 && event instanceof WheelEvent)) details[name] = value;
  }
  if (event instanceof CustomEvent) details.detail = event.detail;
  if (event.type === "scroll") {
    const box = event.target === document ? document.documentElement : target;
    for (const name of /** @type {const} */ (["scrollTop", "scrollLeft", "scrollHeight", "clientHeight"])) details[name] = get(box, name);
  }
  if (target instanceof HTMLSelectElement && target.multiple) details.values = [...target.selectedOptions].map((o) => o.value);
  if (event instanceof SubmitEvent) {
    const form = new FormData(/** @type {HTMLFormElement} */ (target), event.submitter);
    const data = [...new Set(form.keys())].map((name) => {
      const values = form.getAll(name).map((value) => (typeof value === "string" ? value : value.name));
      return [name, values.length > 1 || name.endsWith("[]") ? values : values[0]];
    });
    details.data = Object.fromEntries(data);
  }
  return details;
}

/**
 * Notes edits in a page, whether or not the program observes them.
 * @param {Document | ShadowRoot} root
 */
export function watchFields(root) {
  /** @type {Record<string, (event: Event) => void>} */
  const watchers = {
    input: ({ target }) => noteEdit(target),
    change: ({ target }) => noteEdit(target),
    reset: ({ target }) => setTimeout(() => [...Reflect.get(HTMLFormElement.prototype, "elements", target)].filter(isField).forEach(noteEdit)),
    scroll: ({ target }) => target instanceof Element && entry.scrolled.set(target, [root, get(target, "scrollLeft"), get(target, "scrollTop")]),
    compositionstart: (event) => (entry.composing = event.composedPath()[0]),
    compositionend: () => {
      const { deferred } = entry;
      entry.composing = entry.deferred = null;
      deferred?.();
    },
  };
  for (const [type, watcher] of Object.entries(watchers)) root.addEventListener(type, watcher, true);
}

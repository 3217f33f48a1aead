// Forwards the DOM events that the program observes, when hvml-events allows.
import { detailsOf, positionOf } from "./details.js";
import { attr, call, get, tagOf } from "./dom.js";
import { sendWithFields } from "./edits.js";
import { isFocusArtifact } from "./focus.js";
import { link } from "./link.js";
import { handleOf, pageOf, windows } from "./pages.js";

/**
 * @typedef {import("./pages.js").Page} Page
 * @typedef {import("./pages.js").Filter} Filter
 */

/**
 * The events of one type on one observed element. They are debounced, throttled and locked together.
 * @typedef {object} Flow
 * @property {number} pending how many have been sent, and the program has not finished
 * @property {number} sentAt when the last was sent
 * @property {(() => void) | null} held sends the latest, which has been held back
 * @property {number} timer ends the wait of a debounce or throttle; 0 if there is none
 * @property {Element} [target] the element that the latest hit
 * @property {number} [handle] the observed element's at the latest; a patch may give it another
 */

/** Events that come in streams. While one is unanswered, only the latest is kept. */
const streamTypes = /^(input|scroll|wheel|drag(over)?|\w+move|timeupdate)$/;

/** Events that mark their element with hvml-busy until they are answered. */
const busyTypes = /^(click|submit|change)$/;

/** @type {WeakMap<Element, Map<string, Flow>>} by observed element, then by type */
const flows = new WeakMap();

/** @type {Set<Flow>} those that hold an event back */
export const holding = new Set();

/** @type {Map<number, () => void>} by event's number: has the browser submit the form after all */
export const nativeSubmits = new Map();

/**
 * Starts to send the events that pass a filter.
 * @param {Page} page
 * @param {Filter} filter
 */
export function listen(page, filter) {
  const [type] = filter;
  if (!page.filters.has(type)) page.filters.set(type, new Map());
  page.filters.get(type)?.set(JSON.stringify(filter), filter);
  catchEvents(page, type);
}

/**
 * @param {Page} page
 * @param {string} type
 */
const catchEvents = (page, type) => page.root.addEventListener(type, forward, { capture: true, passive: false });

/**
 * Catches the events that an element's hvml-events names, since "prevent" and "stop" need no observer.
 * @param {Element} el
 */
export function listenForOptions(el) {
  const page = pageOf(el);
  if (!page) return;
  // Both a type and an option's value may have a colon in it.
  for (const type of attr(el, "hvml-events")?.match(/(?<!\S)[^\s=]+(?=:)/g) ?? []) catchEvents(page, type);
}

/**
 * @param {Element} el
 * @param {string | number} test "tag", "#id", ".class" or "[attribute"; a handle never passes
 */
function passesTest(el, test) {
  if (typeof test !== "string") return false;
  const name = test.slice(1);
  if (test[0] === "#") return attr(el, "id") === name;
  if (test[0] === ".") return get(el, "classList").contains(name);
  if (test[0] !== "[") return tagOf(el).toLowerCase() === test;
  // On the server these two follow what the visitor enters, so only it can tell.
  if (name === "value" || name === "checked") return true;
  return [...get(el, "attributes")].some((attribute) => attribute.name.toLowerCase() === name);
}

/**
 * @param {Page} page
 * @param {string} type
 * @param {Element} el
 */
function isObserved(page, type, el) {
  const filters = page.filters.get(type);
  if (!filters) return false;
  if (filters.has(JSON.stringify([type, handleOf(el)]))) return true;
  return [...filters.values()].some(([, ...tests]) => tests.every((test) => passesTest(el, test)));
}

/**
 * Reads hvml-events="click:prevent,stop input:debounce=200" along an event's path,
 * and stops the event at the element that says so.
 * @param {Element[]} path
 * @param {Event} event
 */
function optionsFor(path, event) {
  const options = new URLSearchParams(); // a map in which a name may repeat
  const prefix = event.type + ":";
  for (const el of path) {
    for (const item of attr(el, "hvml-events")?.split(/\s+/) ?? []) {
      if (!item.startsWith(prefix)) continue;
      for (const option of item.slice(prefix.length).split(",")) {
        const [name, value = ""] = option.split("=");
        options.append(name, value === "Space" ? " " : value);
      }
    }
    if (options.has("stop")) {
      if (event.bubbles) stopAt(el, event);
      break;
    }
  }
  return options;
}

/**
 * Events are caught on their way down, so one must be let through to el before it is stopped.
 * @param {Element} el
 * @param {Event} event
 */
function stopAt(el, event) {
  const stop = (/** @type {Event} */ arrived) => arrived === event && arrived.stopPropagation();
  call(el, "addEventListener", event.type, stop, { once: true });
}

/**
 * @param {Event} event
 * @param {URLSearchParams} options
 */
function isUnwantedKey(event, options) {
  if (!(event instanceof KeyboardEvent)) return false;
  // The Enter that confirms a composition is meant for the input method, not for the page.
  const isComposing = event.isComposing || event.keyCode === 229;
  if (isComposing && event.key === "Enter") return true;
  return options.has("key") && !options.getAll("key").includes(event.key);
}

/**
 * Whether an event asks the browser to open a link in another tab or window, or to save it.
 * @param {Event} event
 * @param {Element[]} path
 */
function isModifiedLinkClick(event, path) {
  if (event.type !== "click" || !(event instanceof MouseEvent)) return false;
  const isModified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  return isModified && path.some((el) => call(el, "matches", ":any-link"));
}

/**
 * Whether an event may depend on those before it, as a click on "Save" does on the typing.
 * @param {Event} event
 */
function isDecisive(event) {
  if (streamTypes.test(event.type)) return false;
  return !(event instanceof KeyboardEvent) || event.key === "Enter";
}

/**
 * @param {Element} origin
 * @param {string} type
 * @returns {Flow}
 */
function flowOf(origin, type) {
  const byType = flows.get(origin) ?? new Map();
  flows.set(origin, byType);
  if (!byType.has(type)) byType.set(type, { pending: 0, sentAt: -Infinity, held: null, timer: 0 });
  return byType.get(type);
}

/**
 * The one listener for all observed events. In it, the target is the element that was hit, and
 * the origin is the nearest one that the program observes.
 * @param {Event} event
 */
function forward(event) {
  const { type } = event;
  const pages = [...windows.values()];
  const page = pages.find(({ root }) => root === event.currentTarget);
  // Events of the document itself, such as its scrolling, count as the body's.
  const fullPath = event.target === document ? [document.body] : event.composedPath();
  const isInOtherDialog = pages.some((other) => other !== page && other.dialog && fullPath.includes(other.dialog));
  if (!page || link.ended || isInOtherDialog || isFocusArtifact(event)) return;

  const path = /** @type {Element[]} */ (fullPath.filter((el) => el instanceof Element && pageOf(el) === page));
  const reached = event.bubbles ? path : path.filter((el) => el === fullPath[0]);
  const origin = reached.find((el) => isObserved(page, type, el));
  const options = optionsFor(path, event);
  if (isUnwantedKey(event, options)) return;
  if (options.has("prevent")) {
    if (isModifiedLinkClick(event, path)) return;
    event.preventDefault();
  }
  if (!origin) return;
  const submitsIfUnobserved = type === "submit" && !options.has("prevent");
  if (submitsIfUnobserved) event.preventDefault();

  const flow = flowOf(origin, type);
  const hasHadItsOne = options.has("once") && flow.handle === handleOf(origin);
  const isLocked = flow.pending > 0 && (type === "submit" || options.has("lock"));
  if (hasHadItsOne || isLocked) return;

  const [target] = path;
  for (const other of holding) {
    // This event replaces the one that its own flow holds, unless that hit another element.
    const mustGoFirst = other === flow ? flow.target !== target : isDecisive(event);
    if (mustGoFirst) release(other);
  }
  flow.handle = handleOf(origin);
  flow.target = target;
  flow.held = prepare(page, event, target, origin, flow, submitsIfUnobserved);
  holding.add(flow);
  releaseWhenDue(flow, type, options);
}

/**
 * @param {Flow} flow
 * @param {string} type
 * @param {URLSearchParams} options
 */
function releaseWhenDue(flow, type, options) {
  const proceed = () => {
    flow.timer = 0;
    const waitsForAnswer = streamTypes.test(type) && flow.pending > 0;
    if (!waitsForAnswer) release(flow);
  };
  const throttleLeft = flow.sentAt + Number(options.get("throttle")) - performance.now();
  const wait = Math.max(Number(options.get("debounce")), throttleLeft);
  clearTimeout(flow.timer);
  // A form's fields are reset only after its event, and the program is to hear of the new values.
  if (wait > 0 || type === "reset") flow.timer = setTimeout(proceed, wait);
  else proceed();
}

/**
 * Sends the event that a flow holds, if any.
 * @param {Flow} flow
 */
function release(flow) {
  const { held } = flow;
  clearTimeout(flow.timer);
  flow.timer = 0;
  flow.held = null;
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
 * @param {boolean} submitsIfUnobserved
 */
function prepare(page, event, target, origin, flow, submitsIfUnobserved) {
  const { type } = event;
  const details = detailsOf(event, target);
  const [x, y] = positionOf(event, origin);
  return () => {
    const extras = {
      details: Object.keys(details).length ? details : undefined,
      direct: event.bubbles ? undefined : true,
    };
    const onAnswer = () => {
      nativeSubmits.delete(number);
      flow.pending--;
      if (flow.pending) return;
      call(origin, "removeAttribute", "hvml-busy");
      if (!flow.timer) release(flow);
    };
    const number = sendWithFields(page, [type, handleOf(target), Math.round(event.timeStamp), x, y], extras, onAnswer);
    if (!number) return;
    flow.pending++;
    flow.sentAt = performance.now();
    if (busyTypes.test(type)) call(origin, "setAttribute", "hvml-busy", "");
    if (submitsIfUnobserved && event instanceof SubmitEvent) {
      nativeSubmits.set(number, () => submitNatively(page, target, event.submitter));
    }
  };
}

/**
 * @param {Page} page
 * @param {Element} form
 * @param {HTMLElement | null} submitter
 */
function submitNatively(page, form, submitter) {
  page.root.removeEventListener("submit", forward, true);
  HTMLFormElement.prototype.requestSubmit.call(form, submitter);
  catchEvents(page, "submit");
}

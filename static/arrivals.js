// Does for the elements of a batch what a browser does only when it parses them: it runs scripts
// in order, gives the focus to autofocus, mutes media and chooses their source.
import { programAttr, programAttributesOf } from "./additions.js";
import { writeAttribute } from "./attributes.js";
import { attr, call, get, hasAttr, tagOf } from "./dom.js";
import { hasUnseenEdit, isAnswering, isField } from "./fields.js";
import { focusedElement } from "./focus.js";

/**
 * The elements that have arrived or changed in a way that needs an action at the end of the batch.
 * @type {Set<Element>}
 */
const arrived = new Set();

/** @type {Promise<void> | undefined} while scripts are being run, ends with the last step that waits for them */
let lastStep;

/** @param {Element} el */
const isScript = (el) => tagOf(el) === "script";

/**
 * Follows a change to an attribute.
 * @param {Element} el
 * @param {string} name
 */
export function noteAttribute(el, name) {
  if (name === "muted" && el instanceof HTMLMediaElement) el.muted = el.defaultMuted;
  if (name === "autofocus") arrived.add(el);
  if (name === "src") {
    const media = /** @type {Element | null} */ (call(el, "closest", "audio,video"));
    if (media) arrived.add(media);
  }
}

/**
 * Follows the building of an element, before it goes into the page.
 * @param {Element} el
 */
export function noteBuilt(el) {
  if (isScript(el) || tagOf(el) === "link") arrived.add(el);
  if (!isScript(el)) return;
  // A browser passes over a script of a type that it does not know, and can still run it later.
  programAttributesOf(el).set("type", attr(el, "type"));
  el.setAttribute("type", "hvml/waiting");
}

/** @param {Element} script */
const restoreType = (script) => writeAttribute(script, "type", programAttr(script, "type"));

/** @param {() => unknown} step to take after those before it */
function addStep(step) {
  const done = Promise.resolve(lastStep).then(step).catch(reportError).then(() => {
    if (lastStep === done) lastStep = undefined;
  });
  lastStep = done;
}

/** @param {() => void} action to perform once the scripts that have arrived have run, which may be now */
export const afterScripts = (action) => (lastStep ? addStep(action) : action());

/**
 * Focuses the first of some elements that can have the focus. It is not taken from a field, unless
 * the program is answering the visitor and they have typed nothing since.
 * @param {Element[]} candidates
 */
function autofocus(candidates) {
  const old = focusedElement();
  if (isField(old) && (hasUnseenEdit(old) || !isAnswering())) return;
  for (const el of candidates) {
    /** @type {HTMLElement} */ (el).focus();
    if (focusedElement() !== old || el === old) break;
  }
}

/** @param {HTMLMediaElement} media reloaded if it no longer has the source that it chose */
function chooseSource(media) {
  const sources = [media, ...media.querySelectorAll("source")];
  if (media.currentSrc && sources.every(({ src }) => src !== media.currentSrc)) media.load();
}

/**
 * @param {Element} a
 * @param {Element} b
 */
const compareInDocument = (a, b) =>
  Number(call(a, "compareDocumentPosition", b)) & Node.DOCUMENT_POSITION_PRECEDING ? 1 : -1;

/**
 * Acts on what has arrived, now that all of it is in the page.
 * @param {boolean} mayFocus
 * @param {() => void} beforeScripts called if there are any
 */
export function finishArrivals(mayFocus, beforeScripts) {
  const inPage = [...arrived].filter((el) => get(el, "isConnected")).toSorted(compareInDocument);
  // Those in a template cannot run, and must be fit to be copied.
  [...arrived].filter((el) => isScript(el) && !el.isConnected).forEach(restoreType);
  arrived.clear();
  if (inPage.some(isScript)) {
    beforeScripts();
    addStep(async () => (await import("./scripts/scripts.js")).default(inPage, restoreType));
  }
  inPage.filter((el) => el instanceof HTMLMediaElement).forEach(chooseSource);
  if (mayFocus) autofocus(inPage.filter((el) => hasAttr(el, "autofocus")));
}

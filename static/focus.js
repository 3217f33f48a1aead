// Hands focus, caret and scroll position on, when a patch replaces the element that had them.
import { attr, call, get, tagOf } from "./dom.js";
import { hasUnseenEdit, isField, isTickable, retype } from "./fields.js";

/** @type {Map<Element, [root: ParentNode, left: number, top: number]>} a removed element forgets these */
const scrolled = new Map();

/** Whether the renderer is moving the focus, rather than the visitor or the program. */
let isMovingFocus = false;

/**
 * Whether an event only comes of the renderer's taking the focus away and giving it back.
 * @param {Event} event
 */
export const isFocusArtifact = (event) => isMovingFocus && event instanceof FocusEvent;

/** @param {() => void} action whose focus and blur events the program is not to hear of */
export function withoutFocusEvents(action) {
  isMovingFocus = true;
  try {
    action();
  } finally {
    isMovingFocus = false;
  }
}

/**
 * @param {ParentNode} root
 * @param {Element} el
 */
export function noteScroll(root, el) {
  scrolled.set(el, [root, get(el, "scrollLeft"), get(el, "scrollTop")]);
}

/** Returns the focused element, even if it is in a dialog's shadow root. */
export function focusedElement() {
  let el = document.activeElement;
  while (el) {
    const inner = get(el, "shadowRoot")?.activeElement;
    if (!inner) break;
    el = inner;
  }
  return el;
}

/**
 * Returns the elements that have the same tag as one, and the same id or name.
 * @param {ParentNode} root
 * @param {Element} el
 */
function namesakesOf(root, el) {
  const key = ["id", "name"].find((name) => attr(el, name));
  if (!key) return [];
  return [...root.querySelectorAll(`${CSS.escape(tagOf(el))}[${key}="${CSS.escape(attr(el, key) ?? "")}"]`)];
}

/**
 * @param {Element} el
 * @param {number} left
 * @param {number} top
 */
const scrollAtOnce = (el, left, top) => call(el, "scroll", { left, top, behavior: "instant" });

/**
 * Call this before an element leaves the page, and its result when it is back.
 * @param {Element} moved
 */
export function keepScrolling(moved) {
  const boxes = [...scrolled.keys()].filter((el) => call(moved, "contains", el));
  const positions = boxes.map((el) => [get(el, "scrollLeft"), get(el, "scrollTop")]);
  return () => positions.forEach(([left, top], i) => scrollAtOnce(boxes[i], left, top));
}

export function handOnScrolling() {
  for (const [el, [root, left, top]] of scrolled) {
    if (get(el, "isConnected")) continue;
    scrolled.delete(el);
    const [successor] = namesakesOf(root, el);
    if (successor) scrollAtOnce(successor, left, top);
  }
}

/**
 * Call this before a patch, and its result afterwards. If the focused element has been
 * replaced meanwhile, its successor gets the focus, the caret and any unseen edit.
 * The result returns whether a field has got the focus back.
 */
export function keepFocus() {
  // It may be any element. What it lacks of an input's properties is undefined.
  const old = /** @type {HTMLInputElement} */ (focusedElement());
  const root = /** @type {ParentNode} */ (old?.getRootNode());
  const { selectionStart: start, selectionEnd: end, selectionDirection: direction } = old ?? {};
  const namesakes = old ? namesakesOf(root, old) : [];
  // Radio buttons share a name, and so may the fields of several forms. Those that are new stand
  // for those that have gone, in order.
  const findSuccessor = () => {
    const place = namesakes.filter((el) => !get(el, "isConnected")).indexOf(old);
    return namesakesOf(root, old).filter((el) => !namesakes.includes(el))[place];
  };
  return () => {
    const current = focusedElement();
    const isFocusLost = current !== old && (!current || current === document.body);
    if (!old || !isFocusLost) return false;
    // An element that has only been moved loses the focus too.
    const successor = old.isConnected ? old : findSuccessor();
    if (!(successor instanceof HTMLElement)) return false;
    const el = /** @type {HTMLInputElement} */ (successor);
    if (el !== old && hasUnseenText(old)) {
      el.value = old.value;
      retype(el);
    }
    withoutFocusEvents(() => el.focus({ preventScroll: true }));
    const bothHaveCarets = typeof start === "number" && el.selectionStart !== null;
    if (bothHaveCarets) el.setSelectionRange(start, end, direction ?? undefined);
    return isField(el);
  };
}

/** @param {HTMLInputElement} el */
const hasUnseenText = (el) => hasUnseenEdit(el) && !isTickable(el) && el.type !== "file";

// Hands focus, caret and scroll position on, when a patch replaces the element that had them.
import { attr, call, get, tagOf } from "./dom.js";
import { hasUnseenEdit, isTickable, retype } from "./fields.js";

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
function focusedElement() {
  let el = document.activeElement;
  while (el) {
    const inner = get(el, "shadowRoot")?.activeElement;
    if (!inner) break;
    el = inner;
  }
  return el;
}

/**
 * Finds the element that has taken the place of a removed one: it has the same tag, and id or name.
 * @param {ParentNode} root
 * @param {Element} old
 */
function successorOf(root, old) {
  const key = ["id", "name"].find((name) => attr(old, name));
  if (!key) return null;
  return root.querySelector(`${tagOf(old)}[${key}="${CSS.escape(attr(old, key) ?? "")}"]`);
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
    const successor = successorOf(root, el);
    if (successor) scrollAtOnce(successor, left, top);
  }
}

/**
 * Call this before a patch, and its result afterwards. If the focused element has been
 * replaced meanwhile, its successor gets the focus, the caret and any unseen edit.
 */
export function keepFocus() {
  // It may be any element. What it lacks of an input's properties is undefined.
  const old = /** @type {HTMLInputElement} */ (focusedElement());
  const root = /** @type {ParentNode} */ (old?.getRootNode());
  const { selectionStart: start, selectionEnd: end, selectionDirection: direction } = old ?? {};
  return () => {
    const current = focusedElement();
    const isFocusLost = current !== old && (!current || current === document.body);
    if (!old || !isFocusLost) return;
    // An element that has only been moved loses the focus too.
    const successor = old.isConnected ? old : successorOf(root, old);
    if (!(successor instanceof HTMLElement)) return;
    const el = /** @type {HTMLInputElement} */ (successor);
    if (el !== old && hasUnseenText(old)) {
      el.value = old.value;
      retype(el);
    }
    withoutFocusEvents(() => el.focus({ preventScroll: true }));
    const bothHaveCarets = typeof start === "number" && el.selectionStart !== null;
    if (bothHaveCarets) el.setSelectionRange(start, end, direction ?? undefined);
  };
}

/** @param {HTMLInputElement} el */
const hasUnseenText = (el) => hasUnseenEdit(el) && !isTickable(el) && el.type !== "file";

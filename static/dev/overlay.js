// Shows mistakes over the page, out of reach of its styles.
import { make } from "../dom.js";

/** @type {{error?: HTMLElement, warning?: HTMLElement}} */
const overlays = {};

const overlayStyles = {
  box:
    "all:initial;display:block;position:fixed;z-index:2147483647;box-sizing:border-box;padding:12px 20px;" +
    "border-radius:10px;overflow:auto;background:#1c1b22;",
  error:
    "inset:8vh 0 auto;margin:auto;width:min(56rem,92vw);max-height:80vh;border-top:6px solid #f0506e;" +
    "box-shadow:0 0 0 100vmax #0008",
  warning: "inset:auto 12px 80px auto;margin:0;width:min(34rem,90vw);max-height:30vh;border-top:4px solid #f5b73b",
  button: "all:initial;float:right;padding:0 6px;color:#bbb;font:22px sans-serif;cursor:pointer;outline:revert",
  text: "all:initial;display:block;margin:8px 0;font:14px/1.5 ui-monospace,monospace;",
  headline: "white-space:pre-wrap;overflow-wrap:anywhere;color:#fff;font-weight:600",
  excerpt: "clear:both;padding:8px 12px;border-radius:6px;background:#0006;color:#fff;white-space:pre;overflow-x:auto",
  caret: "all:unset;color:#f0506e;font-weight:700",
  stack: "white-space:pre-wrap;overflow-wrap:anywhere;color:#cfcfe0",
};

/**
 * An error takes the place of the last; warnings gather.
 * @param {"error" | "warning"} kind
 * @param {string} text
 */
export function showOverlay(kind, text) {
  if (kind === "error") {
    console.error(text);
    overlays.error?.remove();
  } else {
    console.warn(text);
  }
  let box = overlays[kind];
  if (!box?.isConnected) box = openOverlay(kind);
  // Each diagnostic starts on a line that is not indented.
  for (const diagnostic of text.split(/\n(?=\S)/)) appendDiagnostic(box, diagnostic);
}

export function hideOverlays() {
  for (const box of Object.values(overlays)) box.remove();
}

/** @param {"error" | "warning"} kind */
function openOverlay(kind) {
  const button = make("button", overlayStyles.button, "×");
  const box = make("hvml-" + kind, overlayStyles.box + overlayStyles[kind], button);
  overlays[kind] = box;
  button.ariaLabel = "Close";
  button.onclick = () => box.remove();
  box.role = "alert";
  box.popover = "manual";
  document.documentElement.append(box);
  box.showPopover?.();
  return box;
}

/**
 * @param {HTMLElement} box
 * @param {string} diagnostic a headline and, indented below it, the source with a caret, and the stack
 */
function appendDiagnostic(box, diagnostic) {
  const [headline, ...rest] = diagnostic.split("\n");
  box.append(make("pre", overlayStyles.text + overlayStyles.headline, headline));
  const hasExcerpt = rest[1]?.trim() === "^";
  if (hasExcerpt) {
    const [source, pointer] = rest.splice(0, 2).map((line) => line.slice(4));
    const beforeCaret = `${source}\n${pointer.slice(0, -1)}`;
    const caret = make("span", overlayStyles.caret, "^");
    const excerpt = make("pre", overlayStyles.text + overlayStyles.excerpt, beforeCaret, caret);
    box.append(excerpt);
    excerpt.scrollLeft = caret.offsetLeft - excerpt.clientWidth / 2; // a narrow screen must show the place
  }
  if (rest.length) {
    const stack = rest.map((line) => line.trim()).join("\n");
    box.append(make("pre", overlayStyles.text + overlayStyles.stack, stack));
  }
}

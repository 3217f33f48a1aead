// Shows mistakes over the page, out of reach of its styles.
import { make } from "../dom.js";

/** @type {{error?: HTMLElement, warning?: HTMLElement}} */
const overlays = {};

const overlayLooks = {
  error: "inset:8vh 0 auto;margin:auto;width:min(56rem,92vw);max-height:80vh;border-top:6px solid #f0506e;box-shadow:0 0 0 100vmax #0008",
  warning: "inset:auto 12px 80px auto;margin:0;width:min(34rem,90vw);max-height:30vh;border-top:4px solid #f5b73b",
};

/**
 * An error takes the place of the last; warnings gather.
 * @param {"error" | "warning"} kind
 * @param {string} text
 */
export function showOverlay(kind, text) {
  console[kind === "error" ? "error" : "warn"](text);
  if (kind === "error") overlays.error?.remove();
  let box = overlays[kind];
  if (!box?.isConnected) {
    const css = "all:initial;display:block;position:fixed;z-index:2147483647;box-sizing:border-box;padding:12px 20px;border-radius:10px;overflow:auto;background:#1c1b22;";
    const button = make("button", "all:initial;float:right;padding:0 6px;color:#bbb;font:22px sans-serif;cursor:pointer;outline:revert", "×");
    box = overlays[kind] = make("hvml-" + kind, css + overlayLooks[kind], button);
    button.ariaLabel = "Close";
    button.onclick = () => overlays[kind]?.remove();
    box.role = "alert";
    box.popover = "manual";
    document.documentElement.append(box);
    box.showPopover?.();
  }
  // Each diagnostic is a headline and, indented below it, the source with a caret, and the stack.
  for (const diagnostic of text.split(/\n(?=\S)/)) {
    const [headline, ...rest] = diagnostic.split("\n");
    const font = "all:initial;display:block;margin:8px 0;font:14px/1.5 ui-monospace,monospace;";
    const wrapped = font + "white-space:pre-wrap;overflow-wrap:anywhere;";
    box.append(make("pre", wrapped + "color:#fff;font-weight:600", headline));
    if (rest[1]?.trim() === "^") {
      const [source, pointer] = rest.splice(0, 2).map((line) => line.slice(4));
      const caret = make("span", "all:unset;color:#f0506e;font-weight:700", "^");
      const excerpt = make("pre", font + "clear:both;padding:8px 12px;border-radius:6px;background:#0006;color:#fff;white-space:pre;overflow-x:auto", `${source}\n${pointer.slice(0, -1)}`, caret);
      box.append(excerpt);
      excerpt.scrollLeft = caret.offsetLeft - excerpt.clientWidth / 2; // a narrow screen must show the place
    }
    if (rest.length) box.append(make("pre", wrapped + "color:#cfcfe0", rest.map((line) => line.trim()).join("\n")));
  }
}

export const hideOverlays = () => Object.values(overlays).forEach((box) => box.remove());

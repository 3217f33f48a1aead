// Shows mistakes over the page, out of reach of its styles.
import { make } from "../dom.js";

/** @type {{error?: HTMLElement, warning?: HTMLElement}} */
const overlays = {};

const overlayLooks = {
  error: "inset:8vh 0 auto;margin:auto;width:min(56rem,92vw);max-height:80vh;border-top:6px solid #f0506e;box-shadow:0 0 0 100vmax #0008",
  warning: "inset:auto 12px 12px auto;margin:0;width:min(34rem,90vw);max-height:30vh;border-top:4px solid #f5b73b",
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
  const font = "all:initial;display:block;margin:8px 0;font:14px/1.5 ui-monospace,monospace;";
  const [headline, ...rest] = text.split("\n");
  box.append(make("pre", font + "color:#fff;font-weight:600;white-space:pre-wrap", headline));
  if (rest.length) box.append(make("pre", font + "color:#cfcfe0;white-space:pre;overflow-x:auto", rest.join("\n")));
}

export const hideOverlays = () => Object.values(overlays).forEach((box) => box.remove());

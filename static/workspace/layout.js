// Draws a workspace's boxes, with a slot for each pane. internal/dom/render/workspace.go has the data.
import { applyBoxStyle, boxSheetOf, workspaceSheet } from "./style.js";
import { drawTabs } from "./tabs.js";

/**
 * @typedef {{title?: string, class?: string, style?: string, background?: string}} Look
 * @typedef {Look & {tag: string, id?: string, boxes?: Box[]}} Box
 * @typedef {Look & {window: string, group: string, isWidget: boolean, opened?: number, raised?: number}} Pane
 * @typedef {{boxes?: Box[], styles?: string[], panes?: Pane[]}} Workspace
 */

/**
 * What the visitor can do to a pane. Each takes the window's name.
 * @typedef {{select: (name: string) => void, close: (name: string) => void}} Actions
 */

/**
 * Makes an element that the page's styles can reach with ::part().
 * @param {string} tag
 * @param {string} part
 * @param {(Node | string)[]} children
 */
export function makePart(tag, part, ...children) {
  const el = document.createElement(tag);
  el.setAttribute("part", part);
  el.append(...children);
  return el;
}

/**
 * @param {HTMLElement} el
 * @param {Look} look
 */
function applyLook(el, look) {
  if (look.title) el.ariaLabel = look.title;
  if (look.class) el.className = look.class;
  applyBoxStyle(el, look.style ?? "");
  if (look.background) el.style.backgroundColor = look.background;
}

/**
 * @param {Pane} pane
 * @param {Actions} actions
 */
function drawPane(pane, actions) {
  const slot = document.createElement("slot");
  slot.name = pane.window;
  const el = makePart(pane.isWidget ? "li" : "figure", "pane", makePart("div", "page", slot));
  el.role = "group";
  applyLook(el, pane);
  if (!pane.isWidget) {
    const button = makePart("button", "close", "×");
    button.ariaLabel = `Close ${pane.title ?? ""}`;
    button.dataset.key = `close ${pane.window}`;
    button.onclick = () => actions.close(pane.window);
    el.prepend(makePart("div", "title", makePart("span", "label", pane.title ?? ""), button));
  }
  return el;
}

/**
 * Returns null for a box with no panes in it, so that the others get its room.
 * @param {Box} box
 * @param {Map<string, Pane[]>} unplaced by group; the box takes its own out
 * @param {Actions} actions
 * @returns {HTMLElement | null}
 */
function drawBox(box, unplaced, actions) {
  const el = makePart(box.tag, "box");
  el.role = box.title ? "group" : "none"; // its tag says how it is laid out, and not what it is
  if (box.id) el.id = box.id;
  applyLook(el, box);
  el.append(...(box.boxes ?? []).flatMap((inner) => drawBox(inner, unplaced, actions) ?? []));

  const panes = unplaced.get(el.id) ?? [];
  unplaced.delete(el.id);
  const paneElements = panes.map((pane) => drawPane(pane, actions));
  const hasTabs = panes.length > 0 && el.matches("ul, .tabbedwindow");
  if (hasTabs) el.append(drawTabs(el.id, panes, paneElements, actions.select));
  else el.append(...paneElements);
  return el.children.length ? el : null;
}

/**
 * Whether a box or pane asks for a row to itself, rather than a place beside the others.
 * @param {Element} el
 */
function takesWholeRow(el) {
  const { width, height, top } = getComputedStyle(el);
  if (el.matches("header, footer") || isFull(width, innerWidth)) return true;
  if (width !== "auto") return false;
  const hasOwnHeight = height !== "auto" && !isFull(height, innerHeight);
  return hasOwnHeight || parseFloat(top) > 0;
}

/**
 * @param {string} size a computed width or height
 * @param {number} available the window's, in pixels
 */
const isFull = (size, available) => size === "100%" || (size.endsWith("px") && parseFloat(size) >= available - 1);

/**
 * Sets the children of a box, and of each box in it, side by side or one below another.
 * @param {HTMLElement} box
 */
function flow(box) {
  const children = /** @type {HTMLElement[]} */ ([...box.children]);
  children.filter((el) => el.part.contains("box")).forEach(flow);
  if (getComputedStyle(box).display === "grid") return; // the program lays this one out itself

  /** @type {HTMLElement[][]} */
  const rows = [];
  let isRowOpen = false;
  for (const el of children) {
    const isAlone = takesWholeRow(el);
    if (isAlone || !isRowOpen) rows.push([]);
    rows[rows.length - 1].push(el);
    isRowOpen = !isAlone;
  }
  const isColumn = rows.length > 1 || getComputedStyle(box).flexDirection === "column";
  box.toggleAttribute("hvml-column", isColumn);
  for (const row of rows) {
    const needsOwnBox = rows.length > 1 && row.length > 1;
    for (const el of row) keepOwnSize(el, isColumn && !needsOwnBox ? "height" : "width");
    if (needsOwnBox) {
      const wrapper = makePart("div", "box");
      row[0].before(wrapper);
      wrapper.append(...row);
    }
  }
}

/**
 * Boxes and panes share the room equally, except for those that have been given a size. A box that
 * holds only one thing takes over the size of that.
 * @param {HTMLElement} el
 * @param {"width" | "height"} side
 */
function keepOwnSize(el, side) {
  let sized = el;
  while (getComputedStyle(sized)[side] === "auto" && sized.part.contains("box") && sized.children.length === 1) {
    sized = /** @type {HTMLElement} */ (sized.children[0]);
  }
  const size = getComputedStyle(sized)[side];
  if (size === "auto") return;
  sized.style[side] = "100%";
  el.style[side] = size;
  el.toggleAttribute("hvml-sized", true);
}

/**
 * Replaces all that is in the root.
 * @param {ShadowRoot} root
 * @param {Workspace} workspace
 * @param {Actions} actions
 */
export function drawLayout(root, workspace, actions) {
  /** @type {Map<string, Pane[]>} */
  const unplaced = new Map();
  for (const pane of workspace.panes ?? []) unplaced.set(pane.group, [...(unplaced.get(pane.group) ?? []), pane]);
  const top = drawBox({ tag: "div", boxes: workspace.boxes }, unplaced, actions) ?? makePart("div", "box");
  // A new layout may lack the group that a pane was opened in.
  top.append(...[...unplaced.values()].flat().map((pane) => drawPane(pane, actions)));

  const focusedKey = /** @type {HTMLElement | null} */ (root.activeElement)?.dataset.key;
  root.adoptedStyleSheets = [workspaceSheet, ...(workspace.styles ?? []).map(boxSheetOf)];
  // While it is not displayed, computed sizes are what the styles say, rather than measurements.
  // A page that has no slot yet is in the unnamed one, where it can already take the focus.
  const fresh = makePart("div", "box", top, document.createElement("slot"));
  fresh.style.display = "none";
  const old = root.firstElementChild;
  root.append(fresh);
  flow(top);
  fresh.style.display = "";
  old?.remove();
  for (const button of root.querySelectorAll("button")) {
    if (button.dataset.key === focusedKey) button.focus();
  }
}

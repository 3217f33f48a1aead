// The workspace's own look, and as much of a program's styles as a layout may have.

/** The layer lets any rule of the program's layout win. */
export const workspaceSheet = new CSSStyleSheet();
workspaceSheet.replaceSync(`@layer defaults {
  :host {
    --line: color-mix(in srgb, CanvasText 20%, Canvas);
    --bar: color-mix(in srgb, CanvasText 6%, Canvas);
    display: flex; height: var(--hvml-room, 100vh); contain: strict; box-shadow: 0 -1px var(--line);
    color: CanvasText; font: 14px/1.4 system-ui, sans-serif;
  }
  :host([hidden]) { display: none }
  slot:not([name]) { display: block; position: absolute; opacity: 0 }
  :host([hvml-alone]) { position: fixed; inset: 0; height: auto }
  * { box-sizing: border-box; min-width: 0; min-height: 0; margin: 0; padding: 0 }
  [part~=box], [part~=pane], [part~=tabs] { display: flex; flex: 1 1 0; max-width: 100%; max-height: 100% }
  [part~=box] { gap: 1px }
  [part~=pane], [part~=tabs] { flex-direction: column; background: Canvas; box-shadow: 0 0 0 1px var(--line) }
  [hvml-column] { flex-direction: column }
  [hvml-column] > :is(header, footer) { flex: 0 1 4rem }
  [part][part][hvml-sized] { flex: 0 1 auto }
  section, article, [part~=page], [part~=panels] { position: relative }
  [part~=page], [part~=panels] { flex: 1 1 0 }
  ::slotted(iframe) { position: absolute; inset: 0; width: 100%; height: 100%; border: 0 }

  button { border: 0; background: none; color: inherit; font: inherit; cursor: pointer }
  button:hover { background: color-mix(in srgb, CanvasText 12%, Canvas) }
  button:focus-visible { outline: 2px solid Highlight; outline-offset: -2px }
  [part~=title], [part~=tablist] {
    display: flex; flex: none; background: var(--bar); box-shadow: inset 0 -1px var(--line);
  }
  [part~=label] { flex: 1; padding: 6px 12px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
  [part~=close] { width: 32px; font-size: 18px }
  [part~=tablist] { overflow-x: auto; scrollbar-width: thin }
  [part~=tab] { flex: none; padding: 8px 16px; white-space: nowrap }
  [part~=tab][part~=selected] { background: Canvas; box-shadow: inset 0 -2px LinkText }
  [part~=panels] > [part~=pane] {
    position: absolute !important; inset: 0 !important; width: auto !important; height: auto !important;
    box-shadow: none;
  }
  [inert] { visibility: hidden } /* it keeps its size, which its scripts may measure */
}`);

/** These place and size a box, and none can load anything. A layout's styles may be a visitor's text. */
const boxProperties = new RegExp(
  "^((min-|max-)?(width|height)|top|right|bottom|left|position|display|order|background-color|" +
    "(flex|grid|margin|padding|align|justify)-.*|(row|column)-gap|border-(?!image).*)$",
);

/** @param {CSSStyleDeclaration} style */
function keepBoxProperties(style) {
  for (const name of Array.from(style)) {
    if (!boxProperties.test(name)) style.removeProperty(name);
  }
}

/**
 * Gives an element that is not in the document yet a style attribute or a layoutStyle.
 * @param {HTMLElement} el
 * @param {string} css
 */
export function applyBoxStyle(el, css) {
  el.style.cssText = css.replace(/window-size\s*:\s*([^\s;]+)\s+([^\s;]+)/, "width: $1; height: $2");
  keepBoxProperties(el.style);
}

/**
 * Keeps only style rules and the media rules round them, and of those only the properties of boxes.
 * @param {CSSStyleSheet | CSSGroupingRule} parent
 */
function keepBoxRules(parent) {
  for (let i = parent.cssRules.length - 1; i >= 0; i--) {
    const rule = parent.cssRules[i];
    if (rule instanceof CSSStyleRule) keepBoxProperties(rule.style);
    if (rule instanceof CSSStyleRule || rule instanceof CSSMediaRule) keepBoxRules(rule);
    else parent.deleteRule(i);
  }
}

/** @param {string} css the text of a layout's style element */
export function boxSheetOf(css) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  keepBoxRules(sheet);
  return sheet;
}

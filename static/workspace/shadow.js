// Makes the styles of a page in a shadow root mean what they would in a window of the pane's size.

/** @type {WeakSet<CSSStyleSheet | ShadowRoot>} */
const adapted = new WeakSet();

/** Browsers take fonts only from the document's own stylesheets, so those of panes are copied to this. */
const fontSheet = new CSSStyleSheet();
/** @type {Set<string>} the rules in it */
const fontRules = new Set();

/**
 * @param {CSSFontFaceRule} rule
 * @param {string} base what its URLs are relative to
 */
function shareFont(rule, base) {
  const text = rule.cssText.replace(/url\("([^"]*)"\)/g, (_, url) => `url("${new URL(url, base)}")`);
  if (fontRules.has(text)) return;
  fontRules.add(text);
  fontSheet.insertRule(text);
  if (!document.adoptedStyleSheets.includes(fontSheet)) document.adoptedStyleSheets.push(fontSheet);
}

/** @param {CSSStyleRule} rule */
function adaptStyleRule(rule) {
  if (rule.selectorText.includes(":root")) {
    rule.selectorText = rule.selectorText.replaceAll(":root", ":is(:root, html)");
  }
  for (const name of Array.from(rule.style)) {
    const value = rule.style.getPropertyValue(name);
    const inPane = value.replace(/(?<=\d)[dsl]?v(h|w|min|max)\b/g, "cq$1");
    if (inPane === value || value.includes("url(")) continue;
    rule.style.setProperty(name, inPane, rule.style.getPropertyPriority(name));
  }
}

/**
 * @param {CSSRuleList} rules
 * @param {string} base
 */
function adaptRules(rules, base) {
  for (const rule of rules) {
    if (rule instanceof CSSStyleRule) adaptStyleRule(rule);
    if (rule instanceof CSSFontFaceRule) shareFont(rule, base);
    if (rule instanceof CSSImportRule && rule.styleSheet) adaptSheet(rule.styleSheet);
    if (rule instanceof CSSGroupingRule || rule instanceof CSSStyleRule) adaptRules(rule.cssRules, base);
  }
}

/** @param {CSSStyleSheet} sheet */
function adaptSheet(sheet) {
  const isReadable = !sheet.href || new URL(sheet.href).origin === location.origin;
  if (!isReadable) return;
  if (adapted.has(sheet)) {
    // What it imports may have arrived since. Imports come first, after any list of layers.
    for (const rule of sheet.cssRules) {
      if (rule instanceof CSSImportRule && rule.styleSheet) adaptSheet(rule.styleSheet);
      else if (!(rule instanceof CSSLayerStatementRule)) break;
    }
    return;
  }
  adapted.add(sheet);
  adaptRules(sheet.cssRules, sheet.href ?? document.baseURI);
}

/**
 * Adapts the stylesheets that are new in a pane's page, now and when more have loaded.
 * @param {ShadowRoot} root
 */
export function adaptStyles(root) {
  if (!adapted.has(root)) root.addEventListener("load", () => adaptStyles(root), true);
  adapted.add(root);
  for (const sheet of root.styleSheets) adaptSheet(sheet);

  // A page's background fills its window, however little is in it.
  const colors = [...root.querySelectorAll("html, html > body")].map((el) => getComputedStyle(el).backgroundColor);
  const host = /** @type {HTMLElement} */ (root.host);
  host.style.backgroundColor = colors.find((color) => color !== "rgba(0, 0, 0, 0)") ?? "";
}

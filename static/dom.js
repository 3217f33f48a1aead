// Access to elements that a page's own names cannot disturb: a form's field
// called "remove" or "children" hides the form's property of that name.

/** @type {Record<string, string>} */
export const namespaces = {
  svg: "http://www.w3.org/2000/svg",
  math: "http://www.w3.org/1998/Math/MathML",
  xlink: "http://www.w3.org/1999/xlink",
  xml: "http://www.w3.org/XML/1998/namespace",
};

/** The document of templates' content, in which nothing loads or runs. */
export const inertDocument = document.createElement("template").content.ownerDocument;

/**
 * Holds the children of a noscript, which must not act, and of a template that declares a shadow root.
 * @type {WeakMap<Node, Node>}
 */
export const contents = new WeakMap();

/**
 * Reads a property that all elements have.
 * @template {keyof Element} K
 * @param {Node} node
 * @param {K} name
 * @returns {Element[K]}
 */
export const get = (node, name) => Reflect.get(Element.prototype, name, node);

/**
 * Calls a method that all elements have.
 * @param {Node} node
 * @param {keyof Element} name
 * @param {unknown[]} args
 * @returns {unknown}
 */
export const call = (node, name, ...args) => Reflect.apply(/** @type {Function} */ (get(node, name)), node, args);

/**
 * @param {Element} el
 * @param {string} name
 */
export const attr = (el, name) => /** @type {string | null} */ (call(el, "getAttribute", name));

/**
 * @param {Element} el
 * @param {string} name
 */
export const hasAttr = (el, name) => attr(el, name) !== null;

/** @param {Element} el */
export const tagOf = (el) => get(el, "localName");

/**
 * The node that holds an element's children.
 * @param {Element} el
 * @returns {Node}
 */
export function contentOf(el) {
  if (tagOf(el) === "noscript" && !contents.has(el)) contents.set(el, inertDocument.createElement("div"));
  return contents.get(el) ?? (el instanceof HTMLTemplateElement ? el.content : el);
}

/** @param {Element} el */
export const childrenOf = (el) => [...get(contentOf(el), "childNodes")];

/** @param {Node} node */
export const detach = (node) => {
  const parent = get(node, "parentNode");
  if (parent) call(parent, "removeChild", node);
};

/**
 * Makes an element for the renderer's own use.
 * @param {string} tag
 * @param {string} css
 * @param {(Node | string)[]} children
 */
export const make = (tag, css, ...children) => {
  const el = document.createElement(tag);
  el.style.cssText = css;
  el.append(...children);
  return el;
};

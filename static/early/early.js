// Stands in for post.js while the page is being parsed, which is before the renderer starts. It runs
// ahead of the page's own scripts, and keeps what they post.
{
  const globals = /** @type {any} */ (window);
  const pageId = Number(document.currentScript?.dataset.page);
  /** @type {unknown[][]} */
  const queue = [];

  // A script may keep these two, so they hand over to the renderer's once those are there.
  const post = (/** @type {unknown[]} */ ...args) => {
    if (globals.HVML.post !== post) return globals.HVML.post(...args);
    queue.push(args);
    return true;
  };
  const readHandle = (/** @type {Element | null} */ el) => {
    if (globals.get_element_hvml_handle !== readHandle) return globals.get_element_hvml_handle(el);
    const handle = Number(el?.getAttribute("hv"));
    return handle ? (pageId * 2 ** 32 + handle).toString(16) : null;
  };

  globals.HVML = { post, queue };
  globals.get_element_hvml_handle = readHandle;
}

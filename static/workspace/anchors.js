// Follows links to "#name" in a dialog or a pane. Browsers look for the name only outside shadow roots.

/**
 * Listens for clicks on a page's shadow root.
 * @param {Event} event
 */
export function followAnchor(event) {
  const root = /** @type {ShadowRoot} */ (event.currentTarget);
  const anchor = event.composedPath().find((el) => el instanceof HTMLAnchorElement);
  if (!anchor?.getAttribute("href")?.startsWith("#") || event.defaultPrevented) return;
  const isTarget = (/** @type {Element} */ el) => {
    const fragment = "#" + (el.getAttribute("id") ?? el.getAttribute("name"));
    return new URL(fragment, location.href).hash === anchor.hash; // both are then encoded alike
  };
  const top = /^(#top)?$/.test(anchor.hash) && root.children[0];
  const target = [...root.querySelectorAll("[id],a[name]")].find(isTarget) ?? top;
  if (!target) return; // it may be in the tab's page
  event.preventDefault();
  // Like a browser, this shows what a closed details hides, and has the keyboard go on from the target.
  for (const details of root.querySelectorAll("details")) {
    const isHiddenByIt = details !== target && details.contains(target) && !target.closest("summary");
    if (isHiddenByIt) details.open = true;
  }
  if (target instanceof HTMLElement && target !== top) {
    if (target.tabIndex < 0) target.tabIndex = -1;
    target.focus({ preventScroll: true });
  }
  target.scrollIntoView();
}

// Takes the place of ../link.js in a pane's frame, which has no socket and talks through the tab's.

/** @type {import("../workspace/frames.js").Host} */
export const paneHost = /** @type {any} */ (window.frameElement).hvmlHost;

export const link = paneHost.link;

export const send = paneHost.send;

/**
 * @param {string} name
 * @param {Record<string, unknown>} extras
 */
export const tell = (name, extras = {}) => send([":" + name, 0, 0, 0, 0], extras);

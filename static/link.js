// The socket: numbered events out, numbered batches in, and coming back after a cut.
import { setState } from "./notice.js";

/**
 * @typedef {object} Setup what the first paint says
 * @property {number} version
 * @property {string} socket
 * @property {string} token
 * @property {number} page
 * @property {number} shape
 * @property {number} heartbeat
 * @property {number} maxEvent
 * @property {string} [watch] in dev mode
 * @property {import("./pages.js").Filter[]} filters
 * @typedef {[string, ...any[]]} Op
 * @typedef {{number: number, body: string, done?: () => void}} Outgoing
 * @typedef {{apply: (ops: Op[]) => void, finish: (done: number) => void, restart: () => Promise<void>}} Handlers
 */

export const link = {
  setup: /** @type {Setup} */ ({}),
  on: /** @type {Handlers} */ ({}),
  /** @type {WebSocket | null} */
  socket: null,
  secret: "",
  /** @type {Outgoing[]} events that the program has not finished */
  outbox: [],
  sent: 0,
  received: 0,
  unacknowledged: 0,
  ready: false,
  gone: false,
  restarting: false,
  ended: false,
  tries: 0,
  timer: 0,
};

/**
 * Starts talking to a new session. Nothing meant for an earlier one reaches it.
 * @param {Setup} setup
 */
export function begin(setup) {
  for (const event of link.outbox.splice(0)) event.done?.();
  const secret = btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(18))));
  Object.assign(link, { setup, secret, sent: 0, received: 0, unacknowledged: 0, gone: false, ended: false });
  dial();
}

/** @param {number} code */
export function hangUp(code) {
  const { socket } = link;
  clearTimeout(link.timer);
  link.socket = null;
  link.ready = false;
  socket?.close(code);
}

/**
 * @param {number} delay
 * @param {() => void} action
 */
function later(delay, action) {
  clearTimeout(link.timer);
  link.timer = setTimeout(action, delay);
}

/** Every wait is random, so that a restarted server is not hit by all its pages at once. */
function retry() {
  hangUp(4001);
  setState("offline");
  later(Math.min(10000, 400 * 1.6 ** link.tries++) * (0.1 + Math.random()), dial);
}

export function dial() {
  if (link.ended || link.restarting) return;
  hangUp(4001);
  if (link.gone) {
    link.restarting = true;
    link.on.restart().catch(retry);
    return;
  }
  const url = new URL(link.setup.socket, location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = (link.socket = new WebSocket(url));
  later(10000, retry);
  socket.onopen = () => socket.send(JSON.stringify([link.setup.token, link.secret, link.received]));
  socket.onmessage = ({ data }) => {
    if (link.socket !== socket) return;
    later(2.5 * link.setup.heartbeat + 5000, retry);
    receive(JSON.parse(data), data.length);
  };
  socket.onclose = ({ code }) => {
    if (link.socket !== socket) return;
    link.gone = code === 4404 || code === 4400;
    retry();
  };
}

/**
 * @param {[number?, number?, ...Op[]]} message
 * @param {number} size
 */
function receive([number, done = 0, ...ops], size) {
  if (number === 0) {
    link.ready = true;
    link.tries = 0;
    for (const event of link.outbox) if (event.number > done) transmit(event);
    setState("live");
    return;
  }
  const snapshot = ops[0]?.[0] === "reset";
  if (number) {
    if (number !== link.received + 1 && !snapshot) return retry();
    link.received = number;
    // Each batch counts for something, so that many small ones are acknowledged too.
    link.unacknowledged += size + 500;
    link.on.apply(ops);
    complete(done);
    link.on.finish(done);
  }
  if (link.ready && (!number || snapshot || link.unacknowledged > 8000)) transmit({ number: 0, body: "" });
}

/**
 * Forgets the events that the program has finished.
 * @param {number} last
 * @param {number[]} except
 */
export function complete(last, ...except) {
  const over = link.outbox.filter(({ number }) => number <= last && !except.includes(number));
  link.outbox = link.outbox.filter((event) => !over.includes(event));
  for (const event of over) event.done?.();
}

/** @param {Outgoing} event */
function transmit({ number, body }) {
  link.unacknowledged = 0;
  link.socket?.send(`[${number},${link.received}${body}]`);
}

/**
 * Sends an event exactly once, now or when the socket is back.
 * @param {[string, number, number, number, number]} head its type, target, time and place
 * @param {Record<string, unknown>} extras
 * @param {() => void} [done] called when the program has finished with it
 * @returns {number} its number, or 0 if it is too large
 */
export function send(head, extras, done) {
  const more = JSON.stringify(extras);
  const body = "," + JSON.stringify(head).slice(1, -1) + (more === "{}" ? "" : "," + more);
  if (new TextEncoder().encode(body).length + 50 > link.setup.maxEvent) return 0;
  const event = { number: ++link.sent, body, done };
  link.outbox.push(event);
  if (link.ready) transmit(event);
  return event.number;
}

/**
 * Sends a message that is about no element.
 * @param {string} name
 * @param {Record<string, unknown>} extras
 */
export const tell = (name, extras = {}) => send([":" + name, 0, 0, 0, 0], extras);

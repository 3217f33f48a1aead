// The socket: numbered events out, numbered batches in, and coming back after a cut.
import { setState } from "./notice.js";

/**
 * What the first paint says. docs/protocol.md explains each key.
 * @typedef {object} Setup
 * @property {number} version
 * @property {string} socket
 * @property {string} token
 * @property {number} page
 * @property {number} shape
 * @property {number} heartbeat
 * @property {number} maxEvent
 * @property {string} [watch] in dev mode
 * @property {import("./pages.js").Filter[]} filters
 */

/**
 * What the rest of the renderer does for the link.
 * @typedef {object} Handlers
 * @property {(ops: Op[], done: number) => void} apply takes a batch, and the event up to which the program has finished
 * @property {() => Promise<void>} restart starts a new session
 */

/**
 * @typedef {[name: string, ...args: any[]]} Op
 * @typedef {[type: string, handle: number, time: number, x: number, y: number]} Head the start of an event
 * @typedef {{number: number, body: string, done?: () => void}} Outgoing
 */

// Close codes. live/socket.go has the server's side of them.
export const closeLeft = 4000;
export const closeWillReturn = 4001;
const closeMalformed = 4400;
const closeGone = 4404;

/** Batches are acknowledged with the next event, or else after this many bytes. */
const acknowledgeAfter = 8000;
/** Each batch counts for this many bytes more, so that small ones are acknowledged too. */
const batchOverhead = 500;

/** What other modules know of the link. */
export const link = {
  setup: /** @type {Setup} */ ({}),
  /** Whether the server has welcomed the socket. */
  ready: false,
  restarting: false,
  /** Whether the program has ended. */
  ended: false,
};

/** @type {Handlers} */
let handlers;
/** @type {WebSocket | null} */
let currentSocket = null;
/** For the next dial or, while there is a socket, for giving up on it. */
let linkTimer = 0;
let failedDials = 0;
/** If it is, the next dial starts a new one. */
let isSessionGone = false;
/** Proves that a later socket comes from this same page. */
let secret = "";

/** @type {Outgoing[]} events that the program has not finished */
let outbox = [];
let lastEventSent = 0;
let lastBatchReceived = 0;
let unacknowledgedBytes = 0;

/** @param {Handlers} given */
export function setHandlers(given) {
  handlers = given;
}

/**
 * Starts talking to a new session. Nothing meant for an earlier one reaches it.
 * @param {Setup} setup
 */
export function begin(setup) {
  for (const event of outbox.splice(0)) event.done?.();
  secret = btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(18))));
  link.setup = setup;
  link.ended = false;
  isSessionGone = false;
  lastEventSent = 0;
  lastBatchReceived = 0;
  unacknowledgedBytes = 0;
  dial();
}

/** @param {number} code */
export function hangUp(code) {
  const socket = currentSocket;
  clearTimeout(linkTimer);
  currentSocket = null;
  link.ready = false;
  socket?.close(code);
}

/**
 * Replaces whatever was due.
 * @param {number} delay
 * @param {() => void} action
 */
function schedule(delay, action) {
  clearTimeout(linkTimer);
  linkTimer = setTimeout(action, delay);
}

/** Every wait is random, so that a restarted server is not hit by all its pages at once. */
function retry() {
  hangUp(closeWillReturn);
  setState("offline");
  const backoff = Math.min(10000, 400 * 1.6 ** failedDials);
  failedDials++;
  schedule(backoff * (0.1 + Math.random()), dial);
}

/** Opens a new socket, in place of any other. */
export function dial() {
  if (link.ended || link.restarting) return;
  hangUp(closeWillReturn);
  if (isSessionGone) {
    link.restarting = true;
    handlers.restart().catch(retry);
    return;
  }
  const url = new URL(link.setup.socket, location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = new WebSocket(url);
  currentSocket = socket;
  schedule(10000, retry);
  socket.onopen = () => socket.send(JSON.stringify([link.setup.token, secret, lastBatchReceived]));
  socket.onmessage = ({ data }) => {
    if (currentSocket !== socket) return;
    const longestSilence = 2.5 * link.setup.heartbeat + 5000;
    schedule(longestSilence, retry);
    receive(JSON.parse(data), data.length);
  };
  socket.onclose = ({ code }) => {
    if (currentSocket !== socket) return;
    isSessionGone = code === closeGone || code === closeMalformed;
    retry();
  };
}

/**
 * @param {[number?, number?, ...Op[]]} message
 * @param {number} size
 */
function receive([number, lastEvent = 0, ...ops], size) {
  if (number === undefined) acknowledge(); // a heartbeat
  else if (number === 0) receiveWelcome(lastEvent);
  else receiveBatch(number, lastEvent, ops, size);
}

/** @param {number} lastEvent the last that the server has received */
function receiveWelcome(lastEvent) {
  link.ready = true;
  failedDials = 0;
  for (const event of outbox) {
    if (event.number > lastEvent) transmit(event);
  }
  setState("live");
}

/**
 * @param {number} number
 * @param {number} done the event up to which the program has finished
 * @param {Op[]} ops
 * @param {number} size
 */
function receiveBatch(number, done, ops, size) {
  const isSnapshot = ops[0]?.[0] === "reset";
  const followsGap = number !== lastBatchReceived + 1;
  if (followsGap && !isSnapshot) return retry();
  lastBatchReceived = number;
  unacknowledgedBytes += size + batchOverhead;
  handlers.apply(ops, done);
  if (isSnapshot || unacknowledgedBytes > acknowledgeAfter) acknowledge();
}

function acknowledge() {
  if (link.ready) transmit({ number: 0, body: "" });
}

/**
 * Forgets the events that the program has finished.
 * @param {number} last
 * @param {number[]} except
 */
export function complete(last, ...except) {
  const finished = outbox.filter(({ number }) => number <= last && !except.includes(number));
  outbox = outbox.filter((event) => !finished.includes(event));
  for (const event of finished) event.done?.();
}

/** @param {Outgoing} event */
function transmit({ number, body }) {
  unacknowledgedBytes = 0;
  currentSocket?.send(`[${number},${lastBatchReceived}${body}]`);
}

/**
 * Sends an event exactly once, now or when the socket is back.
 * @param {Head} head
 * @param {Record<string, unknown>} extras those that are undefined are left out
 * @param {() => void} [done] called when the program has finished with it
 * @returns {number} its number, or 0 if it is too large
 */
export function send(head, extras, done) {
  const roomForNumbers = 50; // that transmit puts before the body
  const extrasJSON = JSON.stringify(extras);
  let body = "," + JSON.stringify(head).slice(1, -1);
  if (extrasJSON !== "{}") body += "," + extrasJSON;
  if (new TextEncoder().encode(body).length + roomForNumbers > link.setup.maxEvent) return 0;
  const event = { number: ++lastEventSent, body, done };
  outbox.push(event);
  if (link.ready) transmit(event);
  return event.number;
}

/**
 * Sends a control, which is a message about no element.
 * @param {string} name
 * @param {Record<string, unknown>} extras
 */
export const tell = (name, extras = {}) => send([":" + name, 0, 0, 0, 0], extras);

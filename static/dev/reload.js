// Hot reload: follows the server's notes about this page's files.
import { closeLeft, hangUp, link } from "../link.js";
import { restart } from "../restart.js";
import { hideOverlays, showOverlay } from "./overlay.js";

const devScript = /** @type {HTMLScriptElement} */ (document.querySelector("script[data-hvml], script[data-watch]"));
// The script's "src" property would follow the page's <base>.
const devScriptURL = new URL(devScript.getAttribute("src") ?? "", location.href);
const devURL = new URL("dev", devScriptURL.href.replace("http", "ws"));

// The server names each run of the page, and sends that run's notes.
const dev = {
  /** The run that the page shows, or "" if it is an error page without a session. */
  shownRun: "",
  /** @type {WebSocket | null} for the latest run, which may have failed */
  socket: null,
  /** Each note waits for the one before. */
  work: Promise.resolve(),
};

/** @param {string} run whose notes are to be followed, in place of any other's */
function follow(run) {
  dev.socket?.close();
  const socket = new WebSocket(`${devURL}?page=${run}`);
  dev.socket = socket;
  /** @param {{kind: "reload" | "file" | "error" | "warning", text: string}} note */
  const act = async ({ kind, text }) => {
    if (kind === "file") return refreshFile(text);
    if (dev.socket !== socket) return; // the note is about an earlier run
    return kind === "reload" ? reloadPage() : showOverlay(kind, text);
  };
  socket.onmessage = ({ data }) => {
    dev.work = dev.work.then(() => act(JSON.parse(data))).catch(console.error);
  };
  socket.onclose = () => setTimeout(() => dev.socket === socket && follow(run), 1000);
}

/** @param {string} run */
function followShown(run = "") {
  dev.shownRun = run;
  follow(run);
}

async function reloadPage() {
  const response = await fetch(location.href, { cache: "no-store" });
  const run = response.headers.get("Hvml-Watch");
  // After a mistake the last good page stays, and so does its program.
  if (run && response.status === 500) return follow(run);
  if (!run || !dev.shownRun) return location.reload();
  hideOverlays();
  hangUp(closeLeft);
  await restart(response);
  followShown(run);
}

/**
 * Returns a URL for the same file that the browser has not cached.
 * @param {string} url
 */
function uncached(url) {
  const original = url.replace(/[?&]hvml=\d+$/, "");
  const separator = original.includes("?") ? "&" : "?";
  return `${original}${separator}hvml=${Date.now()}`;
}

/** @param {HTMLLinkElement} el */
const isOwnStylesheet = (el) => el.relList.contains("stylesheet") && el.href.startsWith(location.origin);

/** @param {string} path of a static file that has changed */
function refreshFile(path) {
  const namesFile = (/** @type {string} */ url) => URL.canParse(url) && decodeURI(new URL(url).pathname) === path;
  const wasLoaded = performance.getEntriesByType("resource").some(({ name }) => namesFile(name));
  const sheets = [...document.querySelectorAll("link")].filter(isOwnStylesheet);
  const linked = sheets.filter((el) => namesFile(el.href));
  // A sheet that no link names was imported by another, and there is no telling which.
  const wasImported = wasLoaded && path.endsWith(".css") && !linked.length;
  for (const el of wasImported ? sheets : linked) el.href = uncached(el.href);
  for (const el of document.images) {
    if (namesFile(el.src)) el.src = uncached(el.src);
  }
  if (wasLoaded && /\.m?js$/.test(path)) location.reload();
}

// An error page names its run in an attribute, and a live page in its setup.
if (devScript.dataset.watch) follow(devScript.dataset.watch);
else followShown(link.setup.watch);

// The renderer starts a new session by itself when it has lost one.
document.addEventListener("hvml:connect", () => {
  if (link.setup.watch !== dev.shownRun) followShown(link.setup.watch);
});

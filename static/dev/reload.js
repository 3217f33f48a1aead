// Hot reload: follows the server's notes about this page's files.
import { hangUp, link } from "../link.js";
import { restart } from "../restart.js";
import { hideOverlays, showOverlay } from "./overlay.js";

const devScript = /** @type {HTMLScriptElement} */ (document.querySelector("script[data-hvml], script[data-watch]"));
const devURL = new URL("dev", devScript.src.replace("http", "ws"));

const dev = { id: "", session: "", socket: /** @type {WebSocket | null} */ (null), work: Promise.resolve() };

/** @param {string} id the server's name for one run of the page */
function follow(id) {
  dev.socket?.close();
  const socket = (dev.socket = new WebSocket(`${devURL}?page=${(dev.id = id)}`));
  /** @param {{kind: "reload" | "file" | "error" | "warning", text: string}} note */
  const act = async ({ kind, text }) => {
    if (kind === "file") return refreshFile(text);
    if (dev.socket !== socket) return;
    return kind === "reload" ? reloadPage() : showOverlay(kind, text);
  };
  socket.onmessage = ({ data }) => (dev.work = dev.work.then(() => act(JSON.parse(data))).catch(console.error));
  socket.onclose = () => setTimeout(() => dev.socket === socket && follow(id), 1000);
}

async function reloadPage() {
  const response = await fetch(location.href, { cache: "no-store" });
  const id = response.headers.get("Hvml-Watch");
  // After a mistake the last good page stays, and so does its program.
  if (id && response.status === 500) return follow(id);
  if (!id || !dev.session) return location.reload();
  hideOverlays();
  hangUp(4000);
  await restart(response);
  follow((dev.session = id));
}

/** @param {string} url to fetch again, whatever the browser has kept */
const renew = (url) => url.replace(/([?&]hvml=\d+)?$/, (url.replace(/\?hvml=\d+$/, "").includes("?") ? "&" : "?") + "hvml=" + Date.now());

/** @param {string} path of a static file that has changed */
function refreshFile(path) {
  const isIt = (/** @type {string} */ url) => URL.canParse(url) && decodeURI(new URL(url).pathname) === path;
  const loads = /** @type {PerformanceResourceTiming[]} */ (performance.getEntriesByType("resource")).filter(({ name }) => isIt(name));
  const sheets = [...document.querySelectorAll("link")].filter((el) => el.relList.contains("stylesheet") && el.href.startsWith(location.origin));
  const direct = sheets.filter((el) => isIt(el.href));
  // A sheet that no link names was imported by another.
  for (const el of direct.length || !loads.length || !path.endsWith(".css") ? direct : sheets) el.href = renew(el.href);
  for (const el of document.images) if (isIt(el.src)) el.src = renew(el.src);
  if (/\.m?js$/.test(path) && loads.length) location.reload();
}

follow(devScript.dataset.watch ?? (dev.session = link.setup.watch ?? ""));
// The renderer starts a new session by itself when it has lost one.
document.addEventListener("hvml:connect", () => link.setup.watch !== dev.session && follow((dev.session = link.setup.watch ?? "")));

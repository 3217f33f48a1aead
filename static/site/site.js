// What few pages need of the browser: history, the login's cookie, uploads. The
// renderer imports this when the server first asks for one of them.
import { enterEntry, prepareScrollForReload, pushEntry } from "./scroll.js";

/**
 * @typedef {object} Renderer
 * @property {(name: string, extras: Record<string, unknown>) => unknown} tell
 * @property {(text?: string) => void} notice
 * @property {HTMLFormElement | undefined} form
 */

const here = () => location.pathname + location.search;

const state = {
  /** Each step waits for the last: a redirect must find the cookie set. */
  steps: Promise.resolve(),
  /** The address that the program knows of. */
  address: here(),
  /** Set once the program wants to hear of back and forward. */
  tell: /** @type {Renderer["tell"] | null} */ (null),
  /** @type {WeakSet<EventTarget>} forms whose files are on their way */
  uploading: new WeakSet(),
};

/** @param {Renderer} renderer */
function watch({ tell }) {
  state.address = here();
  state.tell = tell;
}

addEventListener("popstate", () => {
  const isOnlyFragment = state.address === here();
  enterEntry(!isOnlyFragment);
  if (!isOnlyFragment) state.tell?.("navigate", { details: { url: here() } });
  state.address = here();
});

// A form is locked while its files go up. This listener comes before the renderer's.
addEventListener(
  "submit",
  (event) => {
    if (!event.target || !state.uploading.has(event.target)) return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);

/**
 * What the server can call, with visit.use in server/visit.go.
 * @type {Record<string, (renderer: Renderer, url: string, limit: number) => unknown>}
 */
const functions = {
  watch,
  push(renderer, url) {
    pushEntry(url);
    watch(renderer);
  },
  replace(renderer, url) {
    history.replaceState(history.state, "", url);
    watch(renderer);
  },
  reload() {
    prepareScrollForReload();
    location.reload();
  },
  go(_, url) {
    // The program has ended, so the page is of no use to come back to.
    addEventListener("pageshow", (event) => event.persisted && location.reload());
    const to = new URL(url);
    const isFragmentOfThisPage = to.hash && to.origin === location.origin && to.pathname + to.search === here();
    if (isFragmentOfThisPage) {
      // Going there would only scroll.
      history.replaceState(null, "", to);
      location.reload();
    } else {
      location.assign(to);
    }
  },
  async cookie({ notice }, url) {
    for (let tries = 0; tries < 8; tries++) {
      const response = await fetchCookie(url);
      // A ticket works once. If it is gone on a later try, an earlier one has got through.
      const wasUsedBefore = tries > 0 && response?.status === 410;
      if (response?.ok || wasUsedBefore) return;
      const isRefused = response?.status === 409;
      if (isRefused) break;
      await new Promise((resolve) => setTimeout(resolve, 200 * 2 ** tries));
    }
    notice("Your login could not be saved. Please reload the page.");
  },
  upload({ notice, form }, url, limit) {
    if (!form || state.uploading.has(form)) return;
    const files = [...new FormData(form)].filter(([, file]) => file instanceof File && file.name);
    const size = files.reduce((sum, [, file]) => sum + /** @type {File} */ (file).size, 0);
    if (size > limit) return notice(`That is too large to upload. The limit is ${formatSize(limit)}.`);
    const body = new FormData();
    for (const [name, file] of files) body.append(name, file);
    notice();
    post(form, url, body).catch(notice);
  },
};

/**
 * Tabs take turns, so that each brings the cookie that the last one got. Until
 * there is a cookie, nothing tells the server that two requests are one browser's.
 * @param {string} url
 * @returns {Promise<Response | null>}
 */
async function fetchCookie(url) {
  const send = () => fetch(url, { method: "POST", keepalive: true }).catch(() => null);
  try {
    return await navigator.locks.request("hvml_session", { signal: AbortSignal.timeout(3000) }, send);
  } catch {
    return send(); // another tab is stuck, or the page is not secure and so has no locks
  }
}

/** @param {number} bytes */
function formatSize(bytes) {
  const [unit, name] = bytes < 1 << 20 ? [1 << 10, "KiB"] : [1 << 20, "MiB"];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}

/**
 * Sends a form's files. After a failure they stay chosen, and it throws the text to show.
 * @param {HTMLFormElement} form
 * @param {string} url
 * @param {FormData} body
 */
async function post(form, url, body) {
  // A field's name can hide any of the form's own properties.
  const { querySelectorAll, toggleAttribute, dispatchEvent } = Element.prototype;
  const bars = /** @type {HTMLProgressElement[]} */ ([...querySelectorAll.call(form, "progress")]);
  const fields = /** @type {HTMLInputElement[]} */ ([...Reflect.get(HTMLFormElement.prototype, "elements", form)]);
  const inputs = fields.filter((field) => field.type === "file");
  const request = new XMLHttpRequest();
  state.uploading.add(form);
  toggleAttribute.call(form, "hvml-uploading", true);
  request.upload.onprogress = ({ loaded, total }) => {
    for (const bar of bars) bar.value = (bar.max * loaded) / (total || 1);
    dispatchEvent.call(form, new CustomEvent("progress", { detail: { loaded, total } }));
  };
  request.open("POST", url);
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(body);
  });
  state.uploading.delete(form);
  toggleAttribute.call(form, "hvml-uploading", false);
  for (const bar of bars) bar.value = 0;
  if (request.status !== 200) {
    const hasReason = request.getResponseHeader("Content-Type")?.startsWith("text/plain");
    throw hasReason ? request.responseText : "The upload failed. Please try again.";
  }
  for (const input of inputs) input.value = "";
}

/**
 * The renderer calls this for each "use" effect.
 * @param {Renderer["tell"]} tell
 * @param {Renderer["notice"]} notice
 * @param {Renderer["form"]} form
 * @param {string} name
 * @param {string} url
 * @param {number} limit
 */
export default function use(tell, notice, form, name, url, limit) {
  const step = async () => {
    // Left to itself, the browser would resolve the server's paths against the page's <base>.
    const absolute = url && new URL(url, location.href).href;
    await functions[name]({ tell, notice, form }, absolute, limit);
  };
  state.steps = state.steps.then(step).catch(reportError);
}

// Runs the scripts that a patch brings as a parser would. The renderer imports this for the first of them.

/** The types of script that every browser fetches, and so reports as loaded or failed. */
const fetchedTypes = /^(|module|(text|application)\/(x-)?(java|ecma)script)$/i;

/** How long a script or stylesheet may hold up those after it. One that is removed may report nothing. */
const longestLoad = 30000;

/**
 * Waits until an element has loaded, or failed to.
 * @param {Element} el
 */
function loadOf(el) {
  return new Promise((resolve) => {
    el.addEventListener("load", resolve);
    el.addEventListener("error", resolve);
    setTimeout(resolve, longestLoad);
  });
}

/** @param {Element} el */
function isLoadingStylesheet(el) {
  if (!(el instanceof HTMLLinkElement) || !el.isConnected) return false;
  // One that has failed has no sheet, but it has a timing.
  const hasEnded = el.sheet || performance.getEntriesByName(el.href).length;
  return el.matches("[rel=stylesheet][href]:not([disabled])") && !hasEnded;
}

/** @param {Element} script */
const typeOf = (script) => script.getAttribute("type")?.trim().toLowerCase() ?? "";

/** @param {Element} script */
const isExternal = (script) => (script instanceof SVGScriptElement ? !!script.href.baseVal : script.matches("[src]"));

/** @param {Element} script */
const isFetched = (script) => isExternal(script) && fetchedTypes.test(typeOf(script)) && !script.matches("[nomodule]");

/** @param {Element} script */
const isDeferred = (script) => typeOf(script) === "module" || script.matches("[defer][src]");

/**
 * Has the browser fetch or run a script. Unless they are async, it runs those that it fetches in the order of
 * their starts.
 * @param {Element} script
 */
function startScript(script) {
  if (script instanceof HTMLScriptElement && !script.hasAttribute("async")) script.async = false;
  // The browser's own write would erase the page, now that it has been parsed.
  let written = "";
  const write = (/** @type {string[]} */ ...texts) => void (written += texts.join(""));
  Object.assign(document, { write, writeln: (/** @type {string[]} */ ...texts) => write(...texts, "\n") });
  script.append(""); // a new child has the browser look at the script again
  Reflect.deleteProperty(document, "write");
  Reflect.deleteProperty(document, "writeln");
  if (written) script.after(new Range().createContextualFragment(written));
}

/**
 * Runs scripts in order, and the deferred ones last. It ends when all but the async ones have run.
 * @param {Element[]} elements that have arrived, in the order of the document; not all are scripts
 * @param {(script: Element) => void} restoreType gives a script its own type back, which does not yet run it
 */
export default async function runScripts(elements, restoreType) {
  /** @type {Promise<unknown>[]} */
  const loads = [];
  /** @type {Element[]} */
  const deferred = [];
  const begin = (/** @type {Element} */ script) => {
    if (!script.isConnected) return;
    if (isFetched(script) && !script.hasAttribute("async")) loads.push(loadOf(script));
    startScript(script);
  };
  for (const el of elements) {
    if (isLoadingStylesheet(el)) await loadOf(el);
    if (el.localName !== "script") continue;
    restoreType(el);
    if (isDeferred(el)) {
      deferred.push(el);
      continue;
    }
    // Scripts that the browser keeps in order can be fetched side by side.
    const isKeptInOrder = el instanceof HTMLScriptElement && el.matches("[src]:not([async])");
    if (!isKeptInOrder) await Promise.all(loads);
    begin(el);
  }
  deferred.forEach(begin);
  await Promise.all(loads);
}

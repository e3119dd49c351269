// The page's address holds the query (?q=), a translation (&lang=) and a time (#t=), so a reload,
// Back or a link keeps them.

/** Return the query that the address holds. */
export function queryInAddress() {
  return new URLSearchParams(location.search).get("q") ?? "";
}

/** Return the code of the translation that the address names, or "". */
export function languageInAddress() {
  return new URLSearchParams(location.search).get("lang") ?? "";
}

/** Return the time that the address holds, in seconds, or null. */
export function timeInAddress() {
  const match = /^#t=(\d+(?:\.\d*)?)$/.exec(location.hash);
  return match ? Number(match[1]) : null;
}

/**
 * @param {string} address
 * @param {string} name
 * @param {string} value A blank one takes the parameter away.
 */
function withParameter(address, name, value) {
  const url = new URL(address, location.href);
  if (value.trim()) url.searchParams.set(name, value);
  else if (url.searchParams.has(name)) url.searchParams.delete(name);
  return url.href;
}

/**
 * Return a whole address that holds this query, or none if it is blank.
 * @param {string} address
 * @param {string} query
 */
export function withQuery(address, query) {
  return withParameter(address, "q", query);
}

/**
 * Return a whole address that names this translation, or none for "".
 * @param {string} address
 * @param {string} language
 */
export function withLanguage(address, language) {
  return withParameter(address, "lang", language);
}

/**
 * Change the address without a new step in the browser's history.
 * @param {string} address
 * @param {unknown} state
 */
export function replaceAddress(address, state = history.state) {
  try {
    history.replaceState(state, "", address);
  } catch {
    // Safari limits how often a page may do this, and a sandboxed frame forbids it.
  }
}

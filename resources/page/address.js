// The page's address holds the query (?q=) and a time (#t=), so a reload, Back or a link keeps them.

/** Return the query that the address holds. */
export function queryInAddress() {
  return new URLSearchParams(location.search).get("q") ?? "";
}

/** Return the time that the address holds, in seconds, or null. */
export function timeInAddress() {
  const match = /^#t=(\d+(?:\.\d*)?)$/.exec(location.hash);
  return match ? Number(match[1]) : null;
}

/**
 * Return a whole address that holds this query, or none if it is blank.
 * @param {string} address
 * @param {string} query
 */
export function withQuery(address, query) {
  const url = new URL(address, location.href);
  if (query.trim()) url.searchParams.set("q", query);
  else if (url.searchParams.has("q")) url.searchParams.delete("q");
  return url.href;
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

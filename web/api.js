// Requests to the server, each with the secret from the page's own URL.

const SECRET = new URLSearchParams(location.search).get("token") ?? "";

/** A request that the server refused, or that did not reach it. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status 0 if there was no answer.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * Gives the answer's JSON, or throws a {@link Refusal}.
 * @param {string} method
 * @param {string} path
 * @param {object} [body] A file goes as it is, and anything else as JSON.
 */
export async function request(method, path, body) {
  const url = new URL(`/api/${path}`, location.href);
  url.searchParams.set("token", SECRET);
  const response = await fetch(url, {
    method,
    headers: { "Content-Type": body instanceof Blob ? "application/octet-stream" : "application/json" },
    body: body instanceof Blob ? body : JSON.stringify(body, wellFormed),
    // This lets the request outlive a tab that is closing.
    keepalive: method === "DELETE",
  }).catch(() => {
    throw new Refusal(
      "the server does not answer; start oddcore serve again and open the URL that it prints",
      0,
    );
  });
  if (!response.ok) throw new Refusal((await response.text()).trim(), response.status);
  return response.status === 204 ? null : response.json();
}

/**
 * An editor can hold half of a surrogate pair, which JSON in UTF-8 cannot.
 * @param {string} _key
 * @param {unknown} value
 */
function wellFormed(_key, value) {
  return typeof value === "string" ? value.toWellFormed() : value;
}

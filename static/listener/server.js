// The listener's routes. A request ends in its result, in a Refusal that the server means,
// or in any other error, which is worth another try.

import { phrase } from "./phrases.js";
import { warn } from "./shell.js";

const SILENCE_MILLISECONDS = 15_000;
const FIRST_WAIT_MILLISECONDS = 500;
const LONGEST_WAIT_MILLISECONDS = 4000;
const TOO_LONG = phrase("The answers are too long to be saved.");

export class Refusal extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export class Server {
  #root;
  #place;

  constructor(root, place) {
    this.#root = root;
    this.#place = place;
  }

  async enrol(link) {
    return (await this.#json("POST", "listeners", link)).token;
  }

  next() {
    return this.#json("GET", "next");
  }

  async save(id, answer) {
    const reply = await this.#json("PUT", `steps/${encodeURIComponent(id)}`, answer);
    if (reply.saved !== true) throw new Error("The server did not confirm.");
  }

  /**
   * `afresh` bypasses the browser's cache, which may hold a damaged copy. `onProgress` gets the
   * share that has arrived.
   */
  download(url, { compressed, afresh, signal, onProgress }) {
    const headers = { Accept: compressed ? "audio/flac, audio/wav;q=0.5" : "audio/wav" };
    if (afresh) headers["Cache-Control"] = "no-cache";
    return this.#request("GET", url, headers, { signal, onProgress });
  }

  async #json(method, route, value) {
    const url = `${this.#root}api/${route}`;
    const headers = value ? { "Content-Type": "application/json" } : {};
    return parseJson(await this.#request(method, url, headers, { body: JSON.stringify(value) }));
  }

  async #request(method, url, headers, options) {
    // Not Authorization, which a proxy may need for its own login.
    if (this.#place.token) headers["Listener-Token"] = this.#place.token;
    const { status, content } = await exchange(method, url, headers, options);
    if (status < 300) return content;
    if (status === 413) throw new Refusal("too_large", TOO_LONG);
    if (status >= 500 || status === 429) throw new Error(`The server answered ${status}.`);
    // What a proxy says in the server's place does not parse, and so is tried again.
    const { error, message } = parseJson(content);
    throw message ? new Refusal(error, message) : new Error(`A proxy answered ${status}.`);
  }
}

/** Repeats `attempt`, showing any `warning` meanwhile, until it succeeds, is refused or is aborted. */
export async function persist(attempt, warning, signal) {
  let withdraw;
  try {
    for (let wait = FIRST_WAIT_MILLISECONDS; ; wait *= 2) {
      try {
        return await attempt();
      } catch (error) {
        if (error instanceof Refusal || signal?.aborted) throw error;
        if (warning) withdraw ??= warn(warning);
      }
      // Unevenly, so that a whole class does not come back at the same instant.
      const pause = Math.min(wait, LONGEST_WAIT_MILLISECONDS) * (1 - Math.random() / 2);
      await new Promise((resolve) => setTimeout(resolve, pause));
      if (signal?.aborted) throw new Error("It is no longer needed.");
    }
  } finally {
    withdraw?.();
  }
}

/** A slow transfer may take as long as it likes, but a silent one is given up. */
function exchange(method, url, headers, { body, signal, onProgress }) {
  return new Promise((resolve, reject) => {
    // Unlike fetch, it reports progress in both directions.
    const request = new XMLHttpRequest();
    let timer;
    const keepWaiting = () => {
      clearTimeout(timer);
      timer = setTimeout(() => request.abort(), SILENCE_MILLISECONDS);
    };
    request.upload.onprogress = keepWaiting;
    request.onprogress = ({ loaded, total }) => {
      keepWaiting();
      if (total > 0) onProgress?.(loaded / total);
    };
    signal?.addEventListener("abort", () => request.abort());
    request.onloadend = () => {
      clearTimeout(timer);
      if (request.status === 0) reject(new Error("The server did not answer."));
      else resolve({ status: request.status, content: request.response });
    };
    request.open(method, url);
    request.responseType = "arraybuffer";
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.send(body);
    keepWaiting();
  });
}

function parseJson(bytes) {
  return JSON.parse(new TextDecoder().decode(bytes));
}

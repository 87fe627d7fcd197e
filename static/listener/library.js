// The clips of this step and those ahead, each downloaded once, a few at a time.

import { decodeFlac, isFlac } from "./audio/flac.js";
import { decodeWav } from "./audio/wav.js";

// A browser opens six connections, and a request that waits for one would seem to get no answer.
// Two are left for saving and for pictures.
const MOST_AT_ONCE = 4;

export class Library {
  #server;
  #entries = new Map();
  #failed = new Set();
  #running = 0;
  #compressed = true;

  constructor(server) {
    this.#server = server;
  }

  /**
   * With `onProgress`, the clip is needed now, and goes before those that are fetched ahead.
   * @returns {Promise<import("./audio/wav.js").Clip>} If it fails, another call tries again.
   */
  get(url, onProgress) {
    if (!this.#entries.has(url)) {
      const entry = { url, share: 0, waiting: true, cancel: new AbortController() };
      entry.clip = new Promise((resolve, reject) => Object.assign(entry, { resolve, reject }));
      this.#entries.set(url, entry);
    }
    const entry = this.#entries.get(url);
    entry.onProgress = onProgress ?? entry.onProgress;
    this.#startMore();
    return entry.clip;
  }

  /** How much of these has arrived, from 0 to 1. A trial's files are all of one size. */
  share(urls) {
    return urls.reduce((sum, url) => sum + (this.#entries.get(url)?.share ?? 0), 0) / urls.length;
  }

  keepOnly(urls) {
    for (const [url, entry] of this.#entries) {
      if (urls.includes(url)) continue;
      this.#entries.delete(url);
      entry.cancel.abort();
      entry.reject(new Error("The audio is no longer needed."));
    }
  }

  #startMore() {
    while (this.#running < MOST_AT_ONCE) {
      const waiting = [...this.#entries.values()].filter((entry) => entry.waiting);
      if (waiting.length === 0) return;
      this.#run(waiting.find((entry) => entry.onProgress) ?? waiting[0]);
    }
  }

  async #run(entry) {
    entry.waiting = false;
    this.#running++;
    try {
      entry.resolve(await this.#fetch(entry));
      entry.share = 1;
    } catch (error) {
      if (this.#entries.get(entry.url) === entry) this.#entries.delete(entry.url);
      this.#failed.add(entry.url);
      entry.reject(error);
    }
    this.#running--;
    this.#startMore();
  }

  async #fetch(entry) {
    const bytes = await this.#server.download(entry.url, {
      compressed: this.#compressed,
      afresh: this.#failed.delete(entry.url),
      signal: entry.cancel.signal,
      onProgress: (share) => {
        entry.share = share;
        entry.onProgress?.();
      },
    });
    if (!isFlac(bytes)) return decodeWav(bytes);
    try {
      return await decodeFlac(bytes);
    } catch (error) {
      // Once is enough to ask for WAV from now on. A cache may still have the damaged copy.
      if (entry.fellBack) throw error;
      entry.fellBack = true;
      this.#compressed = false;
      this.#failed.add(entry.url);
      return this.#fetch(entry);
    }
  }
}

// Brings a step's audio from the server to its players.

import { openOutput } from "./audio/output.js";
import { Player } from "./audio/player.js";
import { decodeWav } from "./audio/wav.js";
import { onMediaPlay, pauseMedia } from "./media.js";
import { phrase } from "./phrases.js";
import { persist } from "./server.js";
import { fail } from "./shell.js";

const NO_AUDIO = phrase(
  "The audio has not arrived yet. This page keeps trying, and nothing is lost.",
);

/** The clips of this step and the next, each downloaded once. */
export class Library {
  #server;
  #clips = new Map();
  #failed = new Set();

  constructor(server) {
    this.#server = server;
  }

  get(url) {
    if (!this.#clips.has(url)) {
      const clip = this.#server.download(url, this.#failed.delete(url)).then(decodeWav);
      clip.catch(() => {
        this.#clips.delete(url);
        this.#failed.add(url);
      });
      this.#clips.set(url, clip);
    }
    return this.#clips.get(url);
  }

  keepOnly(urls) {
    for (const url of this.#clips.keys()) if (!urls.includes(url)) this.#clips.delete(url);
  }
}

/** The players of one step. One player or example sounds at a time, and none once it is over. */
export class Sound {
  #library;
  #signal;
  #onChange;
  #onLoad;
  #urls = [];
  #loads = [];
  #players = [];

  constructor(library, signal, { onChange, onLoad }) {
    this.#library = library;
    this.#signal = signal;
    this.#onChange = onChange;
    this.#onLoad = onLoad;
    signal.addEventListener("abort", () => this.#silence());
    onMediaPlay((media) => this.#silence(media), signal);
  }

  /**
   * Calls `onReady` with a player and its clips once all have arrived.
   * @param {Map<string, string>} urls By the id under which each clip is played.
   */
  load(urls, options, onReady) {
    this.#urls.push(...urls.values());
    const download = () =>
      Promise.all([...urls].map(async ([id, url]) => [id, await this.#library.get(url)]));
    const ready = (entries) => {
      if (this.#signal.aborted) return;
      const clips = new Map(entries);
      const player = new Player(clips, { ...options, output: openOrExplain });
      onReady(player, clips);
      // Last, so that the step is redrawn after the view's own observers have seen a change.
      this.#watch(player);
      this.#onLoad();
    };
    const loading = persist(download, NO_AUDIO, this.#signal).then(ready);
    this.#loads.push(loading.catch((error) => this.#signal.aborted || fail(error)));
  }

  /** Frees the audio of past steps, and fetches the next one's when this one has its own. */
  async preload(urls) {
    this.#library.keepOnly([...this.#urls, ...urls]);
    await Promise.all(this.#loads);
    if (!this.#signal.aborted) for (const url of urls) this.#library.get(url);
  }

  #watch(player) {
    player.observe((change) => {
      if (change === "play") this.#silence(player);
      this.#onChange();
    });
    this.#players.push(player);
  }

  #silence(exception) {
    pauseMedia(exception);
    for (const player of this.#players) if (player !== exception) player.pause();
  }
}

function openOrExplain(rate) {
  try {
    return openOutput(rate);
  } catch (error) {
    fail(new Error(phrase("this browser does not play audio at {rate} Hz.", { rate })));
    throw error;
  }
}

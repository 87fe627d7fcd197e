// Brings a step's audio from the server to its players.

import { noteFailure, outputCount, TooFewOutputs, UnplayableRate } from "./audio/output.js";
import { Player } from "./audio/player.js";
import { Watchdog } from "./audio/watchdog.js";
import { animate } from "./dom.js";
import { onMediaPlay, pauseMedia } from "./media.js";
import { phrase } from "./phrases.js";
import { persist } from "./server.js";
import { dismiss, fail, offerReload, showLoading, tell, warn } from "./shell.js";

const NO_AUDIO = phrase(
  "The audio has not arrived yet. This page keeps trying, and nothing is lost.",
);
const NO_SOUND = phrase(
  "No sound is playing. Check that your headphones or speakers are connected and that no call " +
    "or other app is using them, then press play again.",
);
const NOT_PLAYED = phrase(
  "The sound could not be played. Press play to try again, or reload the page. " +
    "Your answers are kept.",
);

/** The players of one step. One player or example sounds at a time, and none once it is over. */
export class Sound {
  /** Why this step cannot be heard as it is meant, and so cannot be answered; else null. */
  obstacle = null;
  #channels = 0;
  #library;
  #signal;
  #onChange;
  #onLoad;
  #urls = [];
  #loads = [];
  #players = [];
  #minHeard;
  #watchdog;
  #withdrawWarning = null;
  #failureNotice = null;

  /** `minHeard` is the seconds for which a clip must sound to count as heard. */
  constructor(library, signal, { onChange, onLoad, minHeard }) {
    this.#minHeard = minHeard;
    this.#watchdog = new Watchdog(signal, () => (this.#withdrawWarning ??= warn(NO_SOUND)));
    this.#library = library;
    this.#signal = signal;
    this.#onChange = onChange;
    this.#onLoad = onLoad;
    signal.addEventListener("abort", () => {
      this.#silence();
      this.#clearWarning();
      showLoading(1);
    });
    onMediaPlay((media) => this.#silence(media), signal);
    navigator.mediaDevices?.addEventListener("devicechange", () => this.#checkDevice(), { signal });
  }

  /**
   * Calls `onReady` with a player and its clips once all have arrived.
   * @param {Map<string, string>} urls By the id under which each clip is played.
   */
  load(urls, options, onReady) {
    this.#urls.push(...urls.values());
    const downloads = [...urls].map(async ([id, url]) => [id, await this.#download(url)]);
    const ready = (entries) => {
      if (this.#signal.aborted) return;
      const clips = new Map(entries);
      const widest = Math.max(...[...clips.values()].map(({ channels }) => channels.length));
      if (widest > this.#channels) {
        this.#channels = widest;
        this.#checkDevice();
      }
      const onError = (error) => this.#explain(error, player);
      const player = new Player(clips, { ...options, onError });
      onReady(player, clips);
      // Last, so that the step is redrawn after the view's own observers have seen a change.
      this.#watch(player);
      this.#onLoad();
    };
    const loading = Promise.all(downloads).then(ready);
    const giveUp = (error) => {
      showLoading(1);
      fail(error);
    };
    this.#loads.push(loading.catch((error) => this.#signal.aborted || giveUp(error)));
  }

  /** Frees the audio of past steps, and fetches that of later ones when this one has its own. */
  async preload(urls) {
    this.#library.keepOnly([...this.#urls, ...urls]);
    await Promise.all(this.#loads);
    if (this.#signal.aborted) return;
    // Without a warning: nobody is waiting for it yet, and the step that needs it will ask again.
    await Promise.allSettled(
      urls.map((url) => persist(() => this.#library.get(url), null, this.#signal)),
    );
  }

  /** Redraws the step when `read()` changes: a clip comes to be heard with no event to say so. */
  follow(read) {
    let last = read();
    animate(this.#signal, () => {
      const before = last;
      last = read();
      if (last !== before) this.#onChange();
    });
  }

  /** Whether a clip that was started has sounded long enough, or all of it has. */
  isHeard(player, id, seconds = player.heard(id)) {
    return seconds >= this.#minHeard || player?.unheardFrom(id) === null;
  }

  async #download(url) {
    const report = () => this.#signal.aborted || showLoading(this.#library.share(this.#urls));
    const fetch = () => this.#library.get(url, report);
    const clip = persist(fetch, NO_AUDIO, this.#signal);
    report();
    await clip;
    report();
    return clip;
  }

  #clearWarning() {
    this.#withdrawWarning?.();
    this.#withdrawWarning = null;
    this.#failureNotice?.remove();
  }

  #explain(error, player) {
    console.warn(error);
    noteFailure(player.context);
    if (error instanceof TooFewOutputs) {
      this.#failureNotice = tell(tooFewOutputs(error.needed, error.found));
    } else if (error instanceof UnplayableRate) {
      const { rate } = error;
      const reason = phrase("this browser does not play audio at {rate} Hz.", { rate });
      this.#failureNotice = fail(new Error(reason));
    } else {
      this.#failureNotice = offerReload(NOT_PLAYED);
    }
    this.#onChange();
  }

  #checkDevice() {
    if (this.#channels <= 2) return;
    const found = outputCount();
    if (this.obstacle) dismiss();
    this.obstacle = found < this.#channels ? tooFewOutputs(this.#channels, found) : null;
    if (this.obstacle) {
      this.#silence();
      tell(this.obstacle);
    }
    this.#onLoad();
  }

  #watch(player) {
    player.observe((change) => {
      if (change === "play") {
        this.#silence(player);
        this.#clearWarning();
        this.#watchdog.watch(player);
      }
      this.#onChange();
    });
    this.#players.push(player);
  }

  #silence(exception) {
    pauseMedia(exception);
    for (const player of this.#players) if (player !== exception) player.pause();
  }
}

export function tooFewOutputs(needed, found) {
  const values = { needed, found };
  return phrase("This test needs {needed} audio outputs, and this device has {found}.", values);
}

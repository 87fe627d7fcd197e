// Notices when a player should be sounding but the audio clock stands still, as it does with no
// output device, or during a call on an iPhone. A context's `state` can say "running" all the same.

import { noteStall } from "./output.js";

const CHECK_MILLISECONDS = 250;
// Bluetooth headphones can take two seconds to wake. Checks are counted instead of time, since
// Firefox's clock also stands still while the page is busy.
const STILL_CHECKS = 12;

export class Watchdog {
  #player = null;
  #context = null;
  #time = 0;
  #still = 0;

  /** `onStall` is called once the player has been paused. */
  constructor(signal, onStall) {
    const timer = setInterval(() => this.#check(onStall), CHECK_MILLISECONDS);
    signal.addEventListener("abort", () => clearInterval(timer));
  }

  /** For each press. More presses do not put off the verdict. */
  watch(player) {
    this.#player = player;
    if (player.context === this.#context) return;
    this.#context = player.context;
    this.#time = this.#context.currentTime;
    this.#still = 0;
  }

  #check(onStall) {
    if (!this.#player?.playing) return;
    const before = this.#time;
    this.#time = this.#context.currentTime;
    this.#still = this.#time === before ? this.#still + 1 : 0;
    if (this.#still < STILL_CHECKS) return;
    this.#still = 0;
    noteStall(this.#context);
    this.#player.halt();
    onStall();
  }
}

// What the listener did in a trial and for how long, carried across reloads.

import { roundToMillisecond } from "../numbers.js";

const MOST_EVENTS = 5000;
const ONE_MOVEMENT_SECONDS = 1;

export class Log {
  #opened;
  #heardBefore;
  #events;
  #player = null;

  constructor(draft) {
    this.#opened = performance.now() - 1000 * (draft?.seconds ?? 0);
    this.#heardBefore = new Map(Object.entries(draft?.heard ?? {}));
    this.#events = draft?.events ?? [];
  }

  follow(player) {
    this.#player = player;
    player.observe((type) => {
      const stimulus = player.selected ?? undefined;
      if (type === "play" && !this.started(stimulus)) this.#heardBefore.set(stimulus, 0);
      const { from, to } = player.region;
      const places = type === "loop" ? [from, to] : [player.position];
      const [position, value] = places.map(roundToMillisecond);
      this.add(type, { stimulus, position, value });
    });
  }

  started(id) {
    return this.#heardBefore.has(id);
  }

  /** Seconds by the audio clock, with those before a reload. */
  heard(id) {
    return (this.#heardBefore.get(id) ?? 0) + (this.#player?.heard(id) ?? 0);
  }

  add(type, details) {
    const event = { time: this.#seconds(), type, ...details };
    const last = this.#events[this.#events.length - 1];
    // A slider's whole movement is one event, with the score at which it came to rest.
    const same = last?.type === type && last.stimulus === event.stimulus;
    const moving = same && type.startsWith("rate");
    if (moving && event.time - last.time < ONE_MOVEMENT_SECONDS) Object.assign(last, event);
    else if (this.#events.length < MOST_EVENTS) this.#events.push(event);
  }

  summary() {
    const ids = [...this.#heardBefore.keys()];
    const heard = ids.map((id) => [id, roundToMillisecond(this.heard(id))]);
    const events = [...this.#events];
    return { seconds: this.#seconds(), heard: Object.fromEntries(heard), events };
  }

  #seconds() {
    return roundToMillisecond((performance.now() - this.#opened) / 1000);
  }
}

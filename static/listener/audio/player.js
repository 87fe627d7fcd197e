// Plays one of several clips of equal rate, switching as ITU-R BS.1534-3 asks: a fade out, then a
// fade in at the same place, or at the start where lengths differ. It knows nothing of the page.
// Its interface is in seconds; inside, everything is whole frames.

import { clamp } from "../numbers.js";
import { cover, firstGap } from "./coverage.js";
import { onOutputs, openOutput } from "./output.js";
import { SHORTEST_LOOP_SECONDS, Voice } from "./voice.js";

// How far ahead of the audio clock a change is scheduled, so that it is not late.
const LEAD_SECONDS = 0.04;
// Firefox reports no buffering, and passes a change to its audio thread only when the script ends.
const UNREPORTED_LATENCY_SECONDS = 0.04;

export class Player {
  #clips;
  #rate;
  #output;
  #onError;
  #restartOnSwitch;
  #loop;
  // In seconds, for all clips: `to` is null for each one's own end.
  #chosen;
  #context = null;
  #voice = null;
  #selected = null;
  #restingAt = 0;
  #silentFrom = 0;
  #finished = false;
  #heard = new Map();
  #covered = new Map();
  #observers = [];

  /**
   * @param {Map<string, import("./wav.js").Clip>} clips
   * @param options `output` gives the audio context for a sample rate and a number of channels.
   *   `region` and `covered` carry on from an earlier player's `memory`. `onError` gets whatever
   *   keeps a sound from starting, once the player has paused.
   */
  constructor(clips, options = {}) {
    const { loop = false, restartOnSwitch = false, output = openOutput, region, covered } = options;
    const [{ rate, frames }] = clips.values();
    this.#clips = clips;
    this.#rate = rate;
    this.lengthsDiffer = [...clips.values()].some((clip) => clip.frames !== frames);
    this.#output = output;
    this.#onError = options.onError ?? reportError;
    this.#restartOnSwitch = restartOnSwitch || this.lengthsDiffer;
    this.#loop = loop;
    this.#chosen = region ?? { from: 0, to: null };
    this.#restingAt = this.#region.from;
    this.recall(covered);
  }

  /** The clip that is playing, or that played last. */
  get selected() {
    return this.#selected;
  }

  get playing() {
    return this.#voice !== null;
  }

  /** The audio context, once anything has been played. */
  get context() {
    return this.#context;
  }

  get loops() {
    return this.#loop;
  }

  /** Whether the selected clip has run to its end, and not been played or moved in since. */
  get finished() {
    return this.#finished;
  }

  /** Of the selected clip, as are the position and the region. */
  get duration() {
    return this.#framesOf(this.#selected) / this.#rate;
  }

  get position() {
    const position = this.#voice?.positionAt(this.#now()) ?? this.#restingAt;
    return Math.min(position, this.#region.to) / this.#rate;
  }

  get region() {
    return { from: this.#region.from / this.#rate, to: this.#region.to / this.#rate };
  }

  /** Seconds for which a clip has sounded, by the audio clock. */
  heard(id) {
    const sounding = this.#voice && id === this.#selected;
    const current = sounding ? this.#voice.framesPlayedBy(this.#now()) : 0;
    return ((this.#heard.get(id) ?? 0) + current) / this.#rate;
  }

  /** Seconds to the first moment of a clip that has never sounded, or null if all of it has. */
  unheardFrom(id) {
    const gap = firstGap(this.#spansOf(id));
    return gap < this.#framesOf(id) ? gap / this.#rate : null;
  }

  /** What a reload must keep. */
  get memory() {
    const covered = [...this.#clips.keys()].map((id) => [id, this.#spansOf(id)]);
    return { region: this.#chosen, covered: Object.fromEntries(covered) };
  }

  /** Adds what another player of the same clips has `covered`. */
  recall(covered) {
    for (const [id, spans] of Object.entries(covered ?? {})) {
      this.#covered.set(id, cover(this.#covered.get(id) ?? [], spans));
    }
  }

  /** Calls `observer` after each "play", "pause", "seek", "loop" and "end". */
  observe(observer) {
    this.#observers.push(observer);
  }

  play(id) {
    if (!this.#attempt(() => this.#open(id))) return;
    const switching = id !== this.#selected;
    if (this.#restartOnSwitch && (switching || this.playing)) return this.playFrom(id, 0);
    if (!switching && this.playing) return;
    if (this.#attempt(() => this.#sound(id))) this.#announce("play");
  }

  /**
   * Plays from `seconds` in the clip, no sooner than `silence` seconds after the last sound, and
   * says whether it could.
   */
  playFrom(id, seconds, silence = 0) {
    const started = this.#attempt(() => {
      this.#open(id);
      this.#sound(id, Math.round(seconds * this.#rate), silence);
    });
    if (started) this.#announce("play");
    return started;
  }

  pause() {
    if (!this.playing) return;
    this.#release(this.#soon());
    this.#announce("pause");
  }

  /** Pauses at once, for a clock that stands still: a fade would wait, and count as heard. */
  halt() {
    if (!this.playing) return;
    const now = this.#now();
    this.#voice.cut(now);
    this.#silentFrom = now;
    this.#retire(this.#voice.positionAt(now));
    this.#announce("pause");
  }

  seek(seconds) {
    const position = this.#within(Math.round(seconds * this.#rate));
    if (this.playing) this.#attempt(() => this.#sound(this.#selected, position));
    else this.#restingAt = position;
    this.#finished = false;
    this.#announce("seek");
  }

  /** Plays only this part from now on, widened where it is shorter than the standard allows. */
  setRegion(fromSeconds, toSeconds) {
    const { from, to } = this.#regionOf(this.#selected, { from: fromSeconds, to: toSeconds });
    const toTheEnd = to === this.#framesOf(this.#selected);
    const before = this.#region;
    this.#chosen = { from: from / this.#rate, to: toTheEnd ? null : to / this.#rate };
    if (from === before.from && to === before.to) return;
    if (this.playing) this.#attempt(() => this.#sound(this.#selected));
    else this.#restingAt = this.#within(this.#restingAt);
    this.#announce("loop");
  }

  #attempt(makeSound) {
    try {
      makeSound();
      return true;
    } catch (error) {
      this.halt();
      this.#onError(error);
      return false;
    }
  }

  /** A context that replaces a dead one has a clock of its own. */
  #open(id) {
    const context = this.#output(this.#rate, this.#clips.get(id).channels.length);
    if (context === this.#context) return;
    this.halt();
    this.#context = context;
    this.#silentFrom = 0;
  }

  /** Follows whatever is sounding with clip `id`, at `position` or else where that leaves off. */
  #sound(id, position, silence = 0) {
    const began = performance.now();
    const clip = onOutputs(this.#clips.get(id), this.#context);
    const voice = new Voice(this.#context, clip, this.#regionOf(id), this.#loop);
    // Firefox's clock stands still while a script runs, and a long clip takes time to copy.
    const time = this.#soon((performance.now() - began) / 1000);
    if (this.playing) this.#release(time);
    const start = Math.max(time, this.#silentFrom + Math.round(silence * this.#rate));
    // Whatever was asked for or remembered, a voice can only start inside its region.
    voice.start(start, this.#within(position ?? this.#restingAt, id), () => this.#ended(voice));
    this.#voice = voice;
    this.#selected = id;
    this.#finished = false;
  }

  #release(time) {
    this.#silentFrom = this.#voice.release(time);
    this.#retire(this.#voice.positionAt(this.#silentFrom));
  }

  #ended(voice) {
    if (voice !== this.#voice) return;
    this.#silentFrom = voice.end;
    this.#retire(this.#region.to);
    this.#announce("end");
  }

  #retire(position) {
    const before = this.#heard.get(this.#selected) ?? 0;
    this.#heard.set(this.#selected, before + this.#voice.framesPlayedBy(Infinity));
    this.#covered.set(this.#selected, this.#spansOf(this.#selected, Infinity));
    this.#finished = !this.#loop && position >= this.#region.to;
    this.#restingAt = this.#within(position);
    this.#voice = null;
  }

  #spansOf(id, time) {
    const sounding = this.#voice && id === this.#selected;
    const current = sounding ? this.#voice.spansPlayedBy(time ?? this.#now()) : [];
    return cover(this.#covered.get(id) ?? [], current);
  }

  /** Until a clip is selected, the first stands in for it. */
  #framesOf(id) {
    const [first] = this.#clips.values();
    return (this.#clips.get(id) ?? first).frames;
  }

  get #region() {
    return this.#regionOf(this.#selected);
  }

  #regionOf(id, chosen = this.#chosen) {
    const frames = this.#framesOf(id);
    const shortest = Math.min(Math.ceil(SHORTEST_LOOP_SECONDS * this.#rate), frames);
    const from = clamp(Math.round(chosen.from * this.#rate), 0, frames - shortest);
    const to = clamp(Math.round((chosen.to ?? Infinity) * this.#rate), from + shortest, frames);
    return { from, to };
  }

  #within(position, id = this.#selected) {
    const { from, to } = this.#regionOf(id);
    return position >= from && position < to ? position : from;
  }

  #now() {
    return Math.round(this.#context.currentTime * this.#rate);
  }

  #soon(delay = 0) {
    const latency = this.#context.baseLatency || UNREPORTED_LATENCY_SECONDS;
    const lead = LEAD_SECONDS + delay + latency;
    return this.#now() + Math.ceil(lead * this.#rate);
  }

  #announce(change) {
    for (const observer of this.#observers) observer(change);
  }
}

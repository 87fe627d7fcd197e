// What every kind of trial has: the task, a player with lettered stimuli, keys, comments and a
// log. The kind adds the desk on which the listener answers.

import { soundCardRate } from "../audio/output.js";
import { ClipButton } from "../controls.js";
import { element, prose } from "../dom.js";
import { phrase } from "../phrases.js";
import { questionnaire } from "../steps/questions.js";
import { Comments } from "./comments.js";
import { Cue, Stages } from "./cue.js";
import { legend, listenForKeys } from "./keys.js";
import { Log } from "./log.js";
import { Playback } from "./playback.js";
import { REFERENCE, Timeline } from "./timeline.js";

const LIMITED = phrase("Plays are limited. The number on a play button says how many are left.");
const PLAY = phrase("Play");
const REFERENCE_WORDS = { name: phrase("Play reference"), label: phrase("Reference") };
const LONGEST_EVENT_TYPE = 40;
const REFRESH_MILLISECONDS = 250;

/**
 * @typedef {object} Desk Where the listener answers.
 * @property {Node} element
 * @property {[string[], string][]} keys Rows of the legend: some keys, and what they do.
 * @property {(event: KeyboardEvent, key: string) => void} onKey Gets all but the player's keys.
 * @property {() => void} update
 * @property {() => (string | null | false)[]} missing
 * @property {() => object} answer
 * @property {() => object} [draft] The answer by default.
 * @property {() => boolean} [advance]
 */

export class Trial {
  player = null;
  #step;
  #context;
  #signals;
  #cues;
  #stages;
  #playback;
  #log;
  #timeline;
  #questions;
  #comments;
  #examples;
  // A stimulus with no plays left can still be picked, to answer for it.
  #picked = null;

  /**
   * @param options With `inTurn`, one button plays the reference and the stimuli one after
   *   another. `reference` can give the open reference another `letter`, `name` and `label`.
   *   Without `commentOnEach`, there is only the comment on the trial.
   */
  constructor(step, context, { inTurn = false, reference, commentOnEach = !inTurn } = {}) {
    this.#step = step;
    this.#context = context;
    this.inTurn = inTurn;
    this.rules = step.rating;
    this.limited = Boolean(step.player.max_plays);
    this.seeks = !this.limited;

    /** Each has `id`, `letter` and `button`. A desk may add the `control` that takes the focus. */
    this.stimuli = step.stimuli.map(({ id, url, letter }) => {
      const name = phrase("Play {letter}", { letter });
      return this.#cue([id], { url, letter, name, label: letter });
    });
    const open = { url: step.reference, letter: "R", ...REFERENCE_WORDS };
    this.reference = step.reference ? this.#cue([REFERENCE], { ...open, ...reference }) : null;
    this.#signals = [this.reference, ...this.stimuli].filter(Boolean);
    const all = this.#signals.map(({ id }) => id);
    this.#cues = inTurn ? [this.#cue(all, { name: PLAY, label: PLAY })] : this.#signals;
    const several = inTurn && all.length > 1;
    this.#stages = several ? new Stages(this.#signals) : null;
    this.loops = step.player.loop && !several;

    this.#playback = new Playback(step.player.max_plays, context.draft?.plays);
    this.#log = new Log(context.draft);
    this.#timeline = new Timeline(this, () => this.toggle());
    this.#questions = step.questions.length > 0 ? questionnaire(step.questions, context) : null;
    const commented = commentOnEach ? this.stimuli : [];
    this.#comments = step.rating.comments ? new Comments(commented, context.draft) : null;
    this.#load();
    this.#examples = step.examples.map(({ url }, index) => {
      const label = String(index + 1);
      const name = phrase("Example {number}", { number: index + 1 });
      return new ClipButton(context.sound, url, { name, label });
    });
  }

  /** The id of what is playing, or played last. */
  get selected() {
    return this.#picked ?? this.player?.selected ?? null;
  }

  /** Whether the study asks for hearing to the end, and that is still to do. */
  get awaitsEnd() {
    return this.rules.require_heard === "to-the-end" && this.#unheard().length > 0;
  }

  /** Plays a signal, and leaves the keyboard on the control that answers for it. */
  choose(cue) {
    this.#play(cue);
    (cue.control ?? cue.button).focus({ preventScroll: true });
  }

  toggle() {
    if (this.player.playing) this.player.pause();
    else this.#start(this.#currentCue.turn);
  }

  /** Logs an answer's change, and has it drawn and kept. */
  note(type, stimulus, value) {
    this.#log.add([...type].slice(0, LONGEST_EVENT_TYPE).join(""), { stimulus, value });
    this.#context.changed();
  }

  /**
   * The whole page around a desk. `hint` tells a newcomer how to use it.
   * @param {Desk} desk
   * @returns {import("../steps/kinds.js").View}
   */
  view(desk, hint) {
    listenForKeys(this, this.#cues, this.#context, (event, key) => desk.onKey(event, key));
    const questions = this.#questions;
    const record = () => ({ ...this.#log.summary(), ...this.#comments?.summary() });
    return {
      ...this.#arrange(desk, hint),
      update: () => {
        this.#update();
        desk.update();
      },
      missing: () => [this.#stillToHear(), ...desk.missing(), ...(questions?.missing() ?? [])],
      advance: () => desk.advance?.(),
      draft: () => ({
        ...record(),
        ...this.#memory(),
        ...questions?.draft(),
        ...(desk.draft?.() ?? desk.answer()),
      }),
      answer: () => ({
        ...record(),
        browser_rate: soundCardRate(),
        ...questions?.answer(),
        ...desk.answer(),
      }),
    };
  }

  #arrange(desk, hint) {
    const comments = this.#comments?.element;
    const asked = this.#questions && element("div", { class: "asked" }, this.#questions.content);
    if (this.inTurn) this.#timeline.element.prepend(this.#cues[0].button);
    const parts = [this.#timeline.element, this.#stages?.element, desk.element, asked, comments];
    const panel = element("div", { class: "panel card" }, parts);
    const margin = element("div", { class: "margin" }, this.#brief(hint), legend(this, desk.keys));
    const layout = [
      "trial",
      this.stimuli.length > 7 && "wide",
      this.inTurn && "in-turn",
      comments && "commented",
      asked && "questioned",
    ];
    return { layout: layout.filter(Boolean).join(" "), content: [margin, panel] };
  }

  #update() {
    const { player } = this;
    for (const cue of this.#cues) cue.update(player, this.#playback);
    for (const example of this.#examples) example.update();
    this.#stages?.update(player);
    this.#timeline.resumable = player?.selected && this.#playback.allows(this.#currentCue.turn);
    this.#timeline.update();
    this.#comments?.follow(this.selected);
  }

  #unheard() {
    const whole = this.rules.require_heard === "to-the-end";
    const { player } = this;
    const heard = (id) => {
      if (whole) return player?.unheardFrom(id) === null;
      return this.#log.started(id) && this.#context.sound.isHeard(player, id, this.#log.heard(id));
    };
    return (this.inTurn ? this.#signals : this.stimuli).filter(({ id }) => !heard(id));
  }

  #stillToHear() {
    const letters = this.#unheard().map(({ letter }) => letter);
    if (!this.rules.require_heard || letters.length === 0) return null;
    if (this.inTurn) {
      return this.awaitsEnd ? phrase("Listen from start to end.") : phrase("Play it and listen.");
    }
    if (this.awaitsEnd) return phrase("Still to hear in full: {list}.", { list: letters });
    return phrase("Still to hear: {list}.", { list: letters });
  }

  /** Until the audio is here, what was remembered stays as it is. */
  #memory() {
    const { region, covered } = this.player?.memory ?? this.#context.draft ?? {};
    return { region, covered, plays: this.#playback.plays };
  }

  get #currentCue() {
    return this.#cues.find(({ turn }) => turn.includes(this.player.selected)) ?? this.#cues[0];
  }

  #cue(turn, description) {
    // A keyboard's press has no click count, and leaves the focus where it is.
    const press = (event) => (event.detail > 0 ? this.choose(cue) : this.#play(cue));
    const cue = new Cue(turn, description, press);
    return cue;
  }

  #play({ id, turn }) {
    if (this.inTurn) return this.toggle();
    this.#start(turn, id);
  }

  #start(turn, picked = this.#picked) {
    this.player.recall(this.#context.storedDraft()?.covered);
    this.#picked = this.#playback.allows(turn) ? null : picked;
    this.#playback.start(turn);
    this.#context.changed();
  }

  /** What was never heard can be played for free, so another tab must know how far a play is. */
  #shareProgress() {
    const { signal, refreshDraft } = this.#context;
    const timer = setInterval(() => this.player.playing && refreshDraft(), REFRESH_MILLISECONDS);
    signal.addEventListener("abort", () => clearInterval(timer));
  }

  // All the buttons wake together, so that the order of arrival gives nothing away.
  #load() {
    const { restart_on_switch: restartOnSwitch, waveform } = this.#step.player;
    const { sound, signal, draft } = this.#context;
    const urls = new Map(this.#signals.map(({ id, url }) => [id, url]));
    const covered = draft?.covered;
    // The study may have turned loops off since the draft was written.
    const region = this.loops ? draft?.region : null;
    sound.load(urls, { loop: this.loops, restartOnSwitch, region, covered }, (player, clips) => {
      this.player = player;
      this.#log.follow(player);
      this.#playback.follow(player);
      if (this.limited) this.#shareProgress();
      player.observe((change) => change === "play" && (this.#picked = null));
      // In turn, it is hidden even where lengths are equal, which would mark a signal played twice.
      const hidesLength = this.inTurn || player.lengthsDiffer;
      this.#timeline.attach(player, waveform && clips.get(REFERENCE), signal, hidesLength);
      sound.follow(() => this.#unheard().length);
    });
  }

  #brief(hint) {
    const { training, task, title, html, progress } = this.#step;
    const fresh = task.first && progress.done > 0;
    const { must_pass: mustPass, attempt, attempts } = this.#step;
    const practice = mustPass
      ? phrase("Practice: must be passed")
      : phrase("Practice: does not count");
    const count = attempts && phrase("Attempt {attempt} of {attempts}", { attempt, attempts });
    const badges = [
      fresh && element("span", { class: "badge fresh" }, phrase("New task")),
      training && element("span", { class: "badge warning" }, practice),
      count && element("span", { class: "badge" }, count),
    ];
    return element(
      "div",
      { class: "brief" },
      element("div", { class: "badges" }, badges),
      element("h1", {}, task.title),
      prose(task.html),
      title ? element("h2", {}, title) : null,
      html ? prose(html) : null,
      (progress.done === 0 || task.first) && element("p", { class: "hint" }, hint),
      this.limited && element("p", { class: "hint" }, LIMITED),
      this.#examples.length > 0 && this.#exampleList(),
    );
  }

  #exampleList() {
    return element(
      "div",
      { class: "examples" },
      element("h2", {}, phrase("First, hear the range of sounds ahead")),
      element("div", {}, this.#examples.map((example) => example.element)),
    );
  }
}

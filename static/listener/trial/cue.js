// A trial's play buttons, and the signs of which signal is sounding where one button plays several.

import { playButton } from "../controls.js";
import { element, icon, setText } from "../dom.js";
import { phrase } from "../phrases.js";

/** A button that plays the signals whose ids are in `turn`. `letter` is its key. */
export class Cue {
  #count = element("span", { class: "plays", "aria-hidden": "true", hidden: true });

  constructor(turn, { url, letter, name, label }, onPress) {
    Object.assign(this, { turn, id: turn[0], url, letter, label });
    this.button = playButton(name, label, onPress);
    this.button.append(this.#count);
  }

  /** @param {import("./playback.js").Playback} playback */
  update(player, playback) {
    const { button, turn } = this;
    button.disabled = !player;
    button.setAttribute("aria-pressed", Boolean(player?.playing && turn.includes(player.selected)));
    const left = playback.playsLeft(turn);
    if (!player || left === null) return;
    this.#count.hidden = false;
    setText(this.#count, String(left));
    button.title = phrase("Plays left: {number}", { number: left });
    button.setAttribute("aria-disabled", !playback.allows(turn));
  }
}

/** The signals of a turn in their order, each marked while it sounds and once it has been heard. */
export class Stages {
  #stages;

  constructor(signals) {
    this.#stages = signals.map(({ id, label }) => {
      return { id, node: element("li", {}, icon("sound"), icon("check"), label) };
    });
    const attributes = { class: "stages", "aria-label": phrase("Order of playing") };
    this.element = element("ol", attributes, this.#stages.map(({ node }) => node));
  }

  update(player) {
    for (const { id, node } of this.#stages) {
      node.setAttribute("aria-current", Boolean(player?.playing && player.selected === id));
      node.classList.toggle("heard", player?.unheardFrom(id) === null);
    }
  }
}

// Controls that several kinds of step share.

import { button, element, icon } from "./dom.js";
import { listed } from "./phrases.js";

/** Disabled until `showPlayback` is given a player. Shape and icon show when it is playing. */
export function playButton(name, label, onclick) {
  const attributes = { class: "play-button", "aria-label": name, disabled: true, onclick };
  return button(attributes, icon("play"), icon("sound"), element("span", {}, label));
}

export function showPlayback(control, player, id) {
  control.disabled = !player;
  control.setAttribute("aria-pressed", Boolean(player?.playing && player.selected === id));
}

/** A button that plays one clip from its beginning, and stops it again. */
export class ClipButton {
  player = null;
  #isPlayed;

  constructor(sound, url, { name, label = name, loop = false, played = false }) {
    this.#isPlayed = () => {
      return played || (this.player?.selected === url && sound.isHeard(this.player, url));
    };
    sound.follow(this.#isPlayed);
    this.element = playButton(name, label, () => this.#toggle(url));
    this.update = () => showPlayback(this.element, this.player, url);
    sound.load(new Map([[url, url]]), { loop }, (player) => (this.player = player));
  }

  get played() {
    return this.#isPlayed();
  }

  #toggle(url) {
    if (this.player.playing) return this.player.pause();
    this.player.seek(0);
    this.player.play(url);
  }
}

/** Radio buttons for `choices` of `{value, label}`; `value` is null until one is picked. */
export class Choices {
  #values;
  #inputs;

  constructor(name, choices, picked) {
    this.#values = choices.map(({ value }) => value);
    this.#inputs = choices.map(({ value }) =>
      element("input", { type: "radio", name, checked: value === picked }),
    );
    this.labels = choices.map(({ label }, index) =>
      element("label", { class: "choice" }, this.#inputs[index], element("span", {}, label)),
    );
  }

  get value() {
    return this.#values[this.#inputs.findIndex((input) => input.checked)] ?? null;
  }

  set value(picked) {
    this.#inputs.forEach((input, index) => (input.checked = this.#values[index] === picked));
  }

  group(legend, ...extras) {
    const choices = element("div", { class: "choices" }, this.labels, extras);
    return element("fieldset", { class: "field" }, element("legend", {}, legend), choices);
  }
}

/** A sentence about `names`, which `sentence` gets as "A, C", or null if there are none. */
export function listing(names, sentence) {
  return names.length > 0 ? sentence(listed(names)) : null;
}

// A trial's keyboard, and the legend that shows it.

import { element } from "../dom.js";
import { belongsToMedia } from "../media.js";
import { phrase } from "../phrases.js";

const SKIP_SECONDS = 1;

const TRANSPORT = {
  ",": (player) => player.seek(player.position - SKIP_SECONDS),
  ".": (player) => player.seek(player.position + SKIP_SECONDS),
};

const LOOPING = {
  "[": (player) => player.setRegion(player.position, player.region.to),
  "]": (player) => player.setRegion(player.region.from, player.position),
  w: (player) => player.setRegion(0, player.duration),
};

/** Keys that are not the player's go to `onKey`, with the key's name in lower case. */
export function listenForKeys(trial, cues, { signal, submit }, onKey) {
  // The button on which a click or a letter left the focus. Enter and Space press only a button
  // that the listener has moved to, as with Tab.
  let incidental = null;
  const notePress = ({ target }) => (incidental = target.closest("button, a, input"));
  document.addEventListener("pointerdown", notePress, { capture: true, signal });
  const choose = (cue) => {
    trial.choose(cue);
    incidental = cue.button;
  };

  const commandFor = (key, target) => {
    const { player } = trial;
    const aimed = target !== incidental;
    if (key === "enter") return aimed && target.closest("button, a") ? null : submit;
    if (!player) return null;
    const chosen = cues.find(({ letter }) => letter?.toLowerCase() === key);
    if (chosen) return () => choose(chosen);
    if (key === " ") {
      const current = cues.find(({ turn }) => turn.includes(trial.selected))?.button;
      const pressable = aimed && target.closest("button, [type=radio]:not(:checked)");
      const stopsExample = target.matches(".examples [aria-pressed=true]");
      return (pressable && target !== current) || stopsExample ? null : () => trial.toggle();
    }
    if (!trial.seeks) return null;
    const command = TRANSPORT[key] ?? (player.loops ? LOOPING[key] : null);
    return command && (() => command(player));
  };

  const listener = (event) => {
    if (event.key === "Tab") incidental = null;
    if (event.target.matches("textarea, input:not([type])")) {
      if (event.key === "Escape") event.target.blur();
      return;
    }
    if (event.defaultPrevented || belongsToBrowser(event)) return;
    if (belongsToMedia(event)) return;
    const key = keyName(event);
    const command = commandFor(key, event.target);
    if (!command) return !trial.player || belongsToQuestion(event) || onKey(event, key);
    event.preventDefault();
    if (!event.repeat) command();
  };
  document.addEventListener("keydown", listener, { signal });
}

export function legend({ stimuli, reference, inTurn, seeks, loops }, ownKeys) {
  const rows = [
    !inTurn && [letterKeys(stimuli.map(({ letter }) => letter)), phrase("Play a version")],
    !inTurn && reference && [[reference.letter], phrase("Reference")],
    // Translators: The name of a key, as are "Enter", "Home", "End", "PgUp" and "PgDn".
    [[phrase("Space")], inTurn ? phrase("Play, pause") : phrase("Pause, resume")],
    ...ownKeys,
    seeks && [[",", "."], phrase("Back, forward")],
    loops && [["[", "]"], phrase("Loop from, to here")],
    loops && [["W"], phrase("Whole clip")],
    [[phrase("Enter")], phrase("Save and go on")],
  ];
  const cap = (key) => (key === "–" ? key : element("kbd", {}, key));
  const row = ([keys, meaning]) =>
    element("div", {}, element("dt", {}, keys.map(cap)), element("dd", {}, meaning));
  const list = element("dl", {}, rows.filter(Boolean).map(row));
  return element("div", { class: "keys" }, element("h2", {}, phrase("Keys")), list);
}

/** "A – E" for a run of the alphabet, and otherwise each letter. */
function letterKeys(letters) {
  const [first, last] = [letters[0], letters[letters.length - 1]];
  const run = last !== first && last.charCodeAt(0) - first.charCodeAt(0) === letters.length - 1;
  return run ? [first, "–", last] : letters;
}

function belongsToQuestion({ target, key }) {
  return target.matches(".asked [type=radio]") && key.startsWith("Arrow");
}

// Many layouts reach the brackets only through AltGr (reported as Ctrl and Alt) or Option.
function belongsToBrowser({ key, ctrlKey, altKey, metaKey }) {
  return metaKey || ((ctrlKey || altKey) && !(altKey && "[]".includes(key)));
}

// On a layout without Latin letters, a key counts by its place.
function keyName({ key, code }) {
  const foreign = /^\P{ASCII}$/u.test(key) && code.startsWith("Key");
  return (foreign ? code.slice("Key".length) : key).toLowerCase();
}

import { Choices, ClipButton, listing } from "../controls.js";
import { animate, element } from "../dom.js";
import { phrase } from "../phrases.js";
import { introduction } from "./page.js";

const BURSTS = [
  // Translators: "First", "Second" and "Third" name a burst of noise. They must be short.
  { value: 1, label: phrase("First") },
  { value: 2, label: phrase("Second") },
  { value: 3, label: phrase("Third") },
];
const BURST_SECONDS = 1;
const GAP_SECONDS = 0.5;

export function headphones(step, { draft, signal, sound }) {
  const rounds = step.trials.map(({ url }, index) => {
    const number = index + 1;
    const name = phrase("Play round {number}", { number });
    const names = { name, label: phrase("Round {number}", { number }) };
    const clip = new ClipButton(sound, url, { ...names, played: draft?.played[index] });
    const burst = new Choices(`round-${number}`, BURSTS, draft?.answers[index]);
    return { number, clip, burst };
  });
  animate(signal, () => rounds.forEach(markSoundingBurst));

  const answers = () => rounds.map(({ burst }) => burst.value);
  const numbers = (test) => rounds.filter(test).map(({ number }) => number);
  const unheard = () => numbers(({ clip }) => !clip.played);
  const unanswered = () => numbers(({ burst }) => burst.value === null);
  return {
    content: [...introduction(step), step.attempt > 1 && anotherTry(step), ...rounds.map(row)],
    update: () => rounds.forEach(({ clip }) => clip.update()),
    missing: () => [
      listing(unheard(), (list) => phrase("Still to hear: {list}.", { list })),
      listing(unanswered(), (list) => phrase("Still to answer: {list}.", { list })),
    ],
    draft: () => ({ answers: answers(), played: rounds.map(({ clip }) => clip.played) }),
    answer: () => ({ answers: answers() }),
  };
}

function row({ number, clip, burst }) {
  const name = phrase("Round {number}", { number });
  const attributes = { class: "round", role: "group", "aria-label": name };
  return element("div", attributes, clip.element, burst.labels);
}

function anotherTry({ attempt, attempts }) {
  const text = phrase(
    "Not all were right. Make sure that your headphones are on and that sound effects are off. " +
      "This is try {attempt} of {attempts}.",
    { attempt, attempts },
  );
  return element("p", { class: "notice warning" }, text);
}

function markSoundingBurst({ clip: { player }, burst }) {
  burst.labels.forEach((label, index) => {
    const since = player?.playing ? player.position - index * (BURST_SECONDS + GAP_SECONDS) : -1;
    label.classList.toggle("sounding", since >= 0 && since < BURST_SECONDS);
  });
}

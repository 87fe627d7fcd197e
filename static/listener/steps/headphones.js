import { Choices, ClipButton, listing } from "../controls.js";
import { animate, element } from "../dom.js";
import { introduction } from "./page.js";

const BURSTS = ["First", "Second", "Third"].map((label, index) => ({ value: index + 1, label }));
const BURST_SECONDS = 1;
const GAP_SECONDS = 0.5;

export function headphones(step, { draft, signal, sound }) {
  const rounds = step.trials.map(({ url }, index) => {
    const number = index + 1;
    const names = { name: `Play round ${number}`, label: `Round ${number}` };
    const clip = new ClipButton(sound, url, { ...names, played: draft?.played[index] });
    const burst = new Choices(`round-${number}`, BURSTS, draft?.answers[index]);
    return { number, clip, burst };
  });
  animate(signal, () => rounds.forEach(markSoundingBurst));

  const answers = () => rounds.map(({ burst }) => burst.value);
  const numbers = (test) => rounds.filter(test).map(({ number }) => number);
  return {
    content: [...introduction(step), step.attempt > 1 && anotherTry(step), ...rounds.map(row)],
    update: () => rounds.forEach(({ clip }) => clip.update()),
    missing: () => [
      listing(numbers(({ clip }) => !clip.played), (list) => `Still to hear: ${list}.`),
      listing(numbers(({ burst }) => burst.value === null), (list) => `Still to answer: ${list}.`),
    ],
    draft: () => ({ answers: answers(), played: rounds.map(({ clip }) => clip.played) }),
    answer: () => ({ answers: answers() }),
  };
}

function row({ number, clip, burst }) {
  const attributes = { class: "round", role: "group", "aria-label": `Round ${number}` };
  return element("div", attributes, clip.element, burst.labels);
}

function anotherTry({ attempt, attempts }) {
  const text =
    "Not all were right. Make sure that your headphones are on and that sound effects are off. " +
    `This is try ${attempt} of ${attempts}.`;
  return element("p", { class: "notice warning" }, text);
}

function markSoundingBurst({ clip: { player }, burst }) {
  burst.labels.forEach((label, index) => {
    const since = player?.playing ? player.position - index * (BURST_SECONDS + GAP_SECONDS) : -1;
    label.classList.toggle("sounding", since >= 0 && since < BURST_SECONDS);
  });
}

// A plan of the room, on which the listener plays each loudspeaker and confirms its place.

import { outputCount } from "../audio/output.js";
import { Choices, ClipButton, listing } from "../controls.js";
import { button, element, svg } from "../dom.js";
import { phrase } from "../phrases.js";
import { tooFewOutputs } from "../sound.js";
import { introduction } from "./page.js";

const ANSWERS = [
  { value: true, label: phrase("Yes") },
  { value: false, label: phrase("No") },
];
const QUESTION = phrase("Did each sound come from the loudspeaker shown, and from no other?");
const ADVICE = phrase(
  "Check the cables and your computer's sound settings, and turn off any surround effect. " +
    "If that does not help, tell whoever runs this test.",
);

export function loudspeakers(step, { draft, sound }) {
  const outputs = outputCount();
  if (outputs < step.channels) return cannotPlay(step.channels, outputs);

  const speakers = step.speakers.map(({ name, azimuth, url }, index) => {
    const clip = new ClipButton(sound, url, { name, loop: true, played: draft?.played[index] });
    clip.element.dataset.place = placeOf(azimuth);
    return { name, azimuth, clip };
  });
  const inPlace = new Choices("in-place", ANSWERS, draft?.inPlace);
  const advice = element("p", { class: "notice warning", role: "status" }, ADVICE);
  const unheard = () => speakers.filter(({ clip }) => !clip.played).map(({ name }) => name);
  return {
    content: [...introduction(step), room(speakers), inPlace.group(QUESTION), advice],
    update() {
      for (const { clip } of speakers) {
        clip.update();
        clip.element.classList.toggle("heard", Boolean(clip.played));
      }
      advice.hidden = inPlace.value !== false;
    },
    missing: () => [
      listing(unheard(), (list) => phrase("Still to hear: {list}.", { list })) ??
        (!inPlace.value && phrase("You can go on once every loudspeaker is right.")),
    ],
    draft: () => ({ inPlace: inPlace.value, played: speakers.map(({ clip }) => clip.played) }),
    answer: () => ({ outputs }),
  };
}

/** It has no answer, so it has no Next. */
function cannotPlay(needed, found) {
  const cure = phrase(
    "Connect the loudspeakers, choose them as the output in your computer's sound settings, " +
      "and set them up for surround sound there. Then check again.",
  );
  const again = { class: "primary", onclick: () => location.reload() };
  return {
    content: [
      element("h1", {}, phrase("This test needs surround loudspeakers")),
      element("p", { class: "notice warning" }, tooFewOutputs(needed, found)),
      element("p", {}, cure),
      element("div", { class: "actions" }, button(again, phrase("Check again"))),
    ],
  };
}

/** Seen from above, in reading order. Left stays left in a language that runs the other way. */
function room(speakers) {
  const rank = ({ azimuth }) => PLACES.indexOf(placeOf(azimuth));
  const buttons = [...speakers].sort((a, b) => rank(a) - rank(b)).map(({ clip }) => clip.element);
  const head = svg(
    "svg",
    { viewBox: "0 0 48 48", "aria-hidden": "true" },
    svg("path", { d: "M19 13l5-8 5 8M9 22v8M39 22v8" }),
    svg("circle", { cx: 24, cy: 26, r: 14 }),
  );
  // Translators: this marks the listener's seat among the loudspeakers.
  const listener = element("div", { class: "seat" }, head, phrase("You"));
  return element("div", { class: "room", dir: "ltr" }, buttons, listener);
}

const PLACES = [
  ...["front-left", "front", "front-right", "side-left", "side-right"],
  ...["back-left", "back", "back-right", "anywhere"],
];

/** `azimuth` is in degrees to the left, or null for the subwoofer. */
function placeOf(azimuth) {
  if (azimuth === null) return "anywhere";
  const angle = Math.abs(azimuth);
  const row = angle < 60 ? "front" : angle > 100 ? "back" : "side";
  return angle % 180 === 0 ? row : `${row}-${azimuth > 0 ? "left" : "right"}`;
}

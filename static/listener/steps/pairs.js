import { phrase } from "../phrases.js";
import { Ballot } from "../trial/ballot.js";
import { Trial } from "../trial/trial.js";

const HINT = phrase("Play both versions, then mark the one that you choose.");

export function pairs(step, context) {
  const trial = new Trial(step, context, { commentOnEach: false });
  const ballot = new Ballot(trial, context, {
    // Not "Prefer": the study may ask which is louder, or which is the human.
    label: (letter) => phrase("Choose {letter}", { letter }),
    request: phrase("Give your answer."),
    numbered: true,
    pick: [["P"], phrase("Choose this one")],
  });
  return trial.view(ballot, HINT);
}

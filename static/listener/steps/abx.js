import { phrase } from "../phrases.js";
import { Ballot } from "../trial/ballot.js";
import { Trial } from "../trial/trial.js";

const HINT = phrase("Play A, B and X, then mark which one X is.");

export function abx(step, context) {
  const trial = new Trial(step, context, { commentOnEach: false });
  const ballot = new Ballot(trial, context, {
    among: trial.stimuli.slice(0, 2),
    label: (letter) => phrase("X is {letter}", { letter }),
    request: phrase("Say which one X is."),
    numbered: true,
  });
  return trial.view(ballot, HINT);
}

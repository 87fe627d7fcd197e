import { Ballot } from "../trial/ballot.js";
import { Trial } from "../trial/trial.js";

const HINT = "Play both versions, then mark the one that you choose.";

export function pairs(step, context) {
  const trial = new Trial(step, context, { commentOnEach: false });
  const ballot = new Ballot(trial, context, {
    // Not "Prefer": the study may ask which is louder, or which is the human.
    label: (letter) => `Choose ${letter}`,
    request: "Give your answer.",
    numbered: true,
    pick: [["P"], "Choose this one"],
  });
  return trial.view(ballot, HINT);
}

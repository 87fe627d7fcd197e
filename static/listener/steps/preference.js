import { Ballot } from "../trial/ballot.js";
import { Trial } from "../trial/trial.js";

const HINT = "Play each version, then mark the one that you prefer.";

export function preference(step, context) {
  const trial = new Trial(step, context);
  const ballot = new Ballot(trial, context, {
    label: (letter) => `Prefer ${letter}`,
    request: "Pick your favourite.",
    pick: [["P"], "Prefer this one"],
  });
  return trial.view(ballot, HINT);
}

import { phrase } from "../phrases.js";
import { Ballot } from "../trial/ballot.js";
import { Trial } from "../trial/trial.js";

const HINT = phrase("Play each version, then mark the one that you prefer.");

export function preference(step, context) {
  const trial = new Trial(step, context);
  const ballot = new Ballot(trial, context, {
    label: (letter) => phrase("Prefer {letter}", { letter }),
    request: phrase("Pick your favourite."),
    pick: [["P"], phrase("Prefer this one")],
  });
  return trial.view(ballot, HINT);
}

import { phrase } from "../phrases.js";
import { Trial } from "../trial/trial.js";
import { Vote } from "../trial/vote.js";

const HINT = phrase("Press Play, and answer once both clips have ended.");

export function dmos(step, context) {
  const trial = new Trial(step, context, { inTurn: true });
  const vote = new Vote(trial, step.scales, context, {
    question: phrase("{letter}, compared with the reference", { letter: trial.stimuli[0].letter }),
    toAnswer: (verdict, id) => ({ scores: { [id]: verdict } }),
  });
  return trial.view(vote, HINT);
}

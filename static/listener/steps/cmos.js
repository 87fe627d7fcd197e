import { phrase } from "../phrases.js";
import { Trial } from "../trial/trial.js";
import { Vote } from "../trial/vote.js";

const HINT = phrase("Press Play, and answer once both clips have ended.");

export function cmos(step, context) {
  const trial = new Trial(step, context, { inTurn: true });
  const vote = new Vote(trial, step.scales, context, {
    question: phrase("B, compared with A"),
    required: true,
    toAnswer: (grade) => ({ grade }),
  });
  return trial.view(vote, HINT);
}

import { phrase } from "../phrases.js";
import { Trial } from "../trial/trial.js";
import { Vote } from "../trial/vote.js";

const HINT = phrase("Press Play, and answer once the clip has ended.");

export function mos(step, context) {
  const trial = new Trial(step, context, { inTurn: true });
  const vote = new Vote(trial, step.scales, context, {
    question: phrase("Your rating"),
    toAnswer: (verdict, id) => ({ scores: { [id]: verdict } }),
  });
  return trial.view(vote, HINT);
}

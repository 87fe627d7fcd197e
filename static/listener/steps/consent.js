import { Choices } from "../controls.js";
import { phrase } from "../phrases.js";
import { introduction } from "./page.js";

const ANSWERS = [
  { value: true, label: phrase("I agree") },
  { value: false, label: phrase("I do not agree") },
];

export function consent(step, { draft }) {
  const agreed = new Choices("consent", ANSWERS, draft?.agreed);
  return {
    content: [...introduction(step), agreed.group(phrase("Will you take part?"))],
    missing: () => [agreed.value === null && phrase("Choose one to go on.")],
    answer: () => ({ agreed: agreed.value }),
  };
}

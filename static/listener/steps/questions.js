import { Choices } from "../controls.js";
import { button, element } from "../dom.js";
import { DECIMAL_SIGN, decimal, listed, phrase } from "../phrases.js";
import { introduction } from "./page.js";

const LONGEST_ANSWER = 2000;

export function questions(step, context) {
  const view = questionnaire(step.questions, context);
  return { ...view, content: [...introduction(step), ...view.content] };
}

/** The fields alone, as part of a view: a trial's page can have them too. */
export function questionnaire(asked, { draft, changed }) {
  const fields = asked.map((question, index) => {
    // By name, since the study's questions may have been edited since the draft was written.
    const place = draft?.asked?.indexOf(question.name) ?? index;
    const typed = draft?.typed && place >= 0 ? draft.typed[place] : startingAnswer(question);
    const build = question.type === "choice" ? choiceField : typedField;
    return { question, ...build(question, `question-${index}`, typed, changed) };
  });
  return {
    content: fields.map((field) => field.element),
    missing: () => [fields.map(problem).find(Boolean)],
    draft: () => ({
      asked: asked.map(({ name }) => name),
      typed: fields.map((field) => field.typed()),
    }),
    answer: () => ({
      answers: Object.fromEntries(fields.map((field) => [field.question.name, answerOf(field)])),
    }),
  };
}

function startingAnswer({ type, default: given }) {
  if (type !== "number" || !given || DECIMAL_SIGN === ".") return given;
  // A further zero keeps 1,250 from looking like thousands.
  return decimal(given.replace(/\.\d{3}$/, "$&0"));
}

function choiceField(question, id, picked, changed) {
  const choices = new Choices(id, question.choices, picked);
  const onclick = () => {
    choices.value = null;
    changed();
  };
  // Translators: A button that takes back the answer.
  const clear = !question.required && button({ class: "quiet", onclick }, phrase("Clear"));
  return { element: choices.group(caption(question), clear), typed: () => choices.value };
}

function typedField(question, id, typed) {
  const { type, required, min } = question;
  const attributes = { id, required, maxlength: LONGEST_ANSWER };
  // A number is typed as text, because a number input silently drops a decimal comma.
  // Phones have no minus on their number pads.
  const inputmode = type === "number" && (min ?? -1) >= 0 && "decimal";
  const input =
    type === "long-text"
      ? element("textarea", { ...attributes, rows: 4 })
      : element("input", { ...attributes, class: type, inputmode });
  input.value = typed ?? "";
  const label = element("label", { for: id }, caption(question));
  return { element: element("div", { class: "field" }, label, input), typed: () => input.value };
}

function caption(question) {
  const hint = listed([range(question), !question.required && phrase("optional")].filter(Boolean));
  return [question.label, hint ? element("span", { class: "hint" }, ` (${hint})`) : null];
}

function range({ min = null, max = null }) {
  if (min === null) return max === null ? "" : phrase("at most {max}", { max });
  if (max === null) return phrase("at least {min}", { min });
  return phrase("from {min} to {max}", { min, max });
}

/** Null where nothing is answered, and NaN where a number is not one. */
function answerOf({ question, typed }) {
  if (question.type === "choice") return typed();
  const text = typed().trim();
  if (text === "") return null;
  if (question.type !== "number") return text;
  // Chinese and Japanese keyboards type full-width digits.
  const digits = text.replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC"));
  // 1,000 is one in some countries and a thousand in others, and there 1.000 is unclear too.
  const sign = digits.match(/^[-+]?[1-9]\d{0,2}([.,])\d{3}$/)?.[1];
  const unclear = sign === "," || (sign && sign !== DECIMAL_SIGN);
  return !unclear && /^[-+]?\d*[.,]?\d+$/.test(digits) ? Number(digits.replace(",", ".")) : NaN;
}

function problem(field) {
  const { label, type, required, min, max } = field.question;
  const answer = answerOf(field);
  if (answer === null) return required && phrase("Still to answer: “{label}”", { label });
  if (type !== "number") return null;
  if (!Number.isFinite(answer)) {
    return phrase("“{label}” needs a number, written like 1500 or 2.5.", { label });
  }
  const fits = answer >= (min ?? -Infinity) && answer <= (max ?? Infinity);
  if (fits) return null;
  if (min === null) return phrase("“{label}” must be at most {max}.", { label, max });
  if (max === null) return phrase("“{label}” must be at least {min}.", { label, min });
  return phrase("“{label}” must be from {min} to {max}.", { label, min, max });
}

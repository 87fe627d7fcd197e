import { button, element, icon } from "../dom.js";
import { phrase } from "../phrases.js";
import { introduction } from "./page.js";

const REDIRECT_MILLISECONDS = 3000;
const HAND_OVER = phrase("Hand this computer to a new listener? Your answers stay saved.");

export function done(step, { startNewListener, justSaved }) {
  const { outcome, code, redirect, report, next_listener: offerNew } = step;
  // Whoever has a code to copy leaves in their own time, and so does a later visitor.
  if (redirect && !code && justSaved) {
    setTimeout(() => location.assign(redirect), REDIRECT_MILLISECONDS);
  }
  const handOver = () => confirm(HAND_OVER) && startNewListener();
  const actions = [
    offerNew && button({ onclick: handOver }, phrase("New listener")),
    outcome === "full" && button({ onclick: () => location.reload() }, phrase("Check again")),
    report && element("a", { class: "button primary", href: report }, phrase("See the report")),
    redirect && element("a", { class: "button primary", href: redirect }, phrase("Continue")),
  ].filter(Boolean);
  const name = step.listener;
  const contact = phrase("If you write to us about this test, quote {name}.", { name });
  return {
    content: [
      outcome === "finished" && element("div", { class: "seal" }, icon("check")),
      ...introduction(step),
      element("p", { class: "muted" }, contact),
      code && completionCode(code),
      actions.length > 0 && element("div", { class: "actions" }, actions),
    ],
  };
}

function completionCode(code) {
  const caption = element("p", { class: "muted" }, phrase("Your completion code"));
  return element("div", { class: "showcase" }, caption, element("code", { class: "code" }, code));
}

import { element, prose } from "../dom.js";
import { phrase } from "../phrases.js";

export function page(step) {
  return { content: introduction(step), answer: () => ({}) };
}

/** The heading and text with which most steps open. */
export function introduction({ title, html }) {
  return [element("h1", {}, title || phrase("Instructions")), prose(html)];
}

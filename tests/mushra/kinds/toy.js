// The page of the toy kind in toy.py.

import { element } from "/static/listener/dom.js";

export default function stars(step) {
  const count = element("input", { type: "number", max: step.rating.stars, "aria-label": "Stars" });
  return {
    content: [element("h1", {}, step.task.title), count],
    answer: () => ({ stars: count.valueAsNumber }),
  };
}

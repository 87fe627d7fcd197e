import { ClipButton } from "../controls.js";
import { element } from "../dom.js";
import { phrase } from "../phrases.js";
import { introduction } from "./page.js";

// The page has no volume control of its own, as it never scales a sample.
export function level(step, { draft, sound }) {
  const options = { name: phrase("Play the sound"), loop: true, played: draft?.played };
  const clip = new ClipButton(sound, step.url, options);
  return {
    content: [...introduction(step), element("div", { class: "showcase" }, clip.element)],
    update: clip.update,
    missing: () => [!clip.played && phrase("Play the sound to go on.")],
    draft: () => ({ played: clip.played }),
    answer: () => ({}),
  };
}

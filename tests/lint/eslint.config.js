// `make lint` runs this from the repository's root, where the paths below start.

import js from "@eslint/js";
import globals from "globals";

// The files of release 0.1.0 are left as they are. Add nothing to this list.
const RELEASED = [
  "static/admin/live.js",
  "static/admin/main.js",
  "static/admin/patch.js",
  "static/admin/stimuli.js",
  "static/admin/trouble.js",
  "static/listener/audio/output.js",
  "static/listener/audio/player.js",
  "static/listener/audio/voice.js",
  "static/listener/audio/wav.js",
  "static/listener/controls.js",
  "static/listener/dom.js",
  "static/listener/form.js",
  "static/listener/journey.js",
  "static/listener/main.js",
  "static/listener/numbers.js",
  "static/listener/server.js",
  "static/listener/shell.js",
  "static/listener/sound.js",
  "static/listener/steps/break.js",
  "static/listener/steps/consent.js",
  "static/listener/steps/done.js",
  "static/listener/steps/headphones.js",
  "static/listener/steps/kinds.js",
  "static/listener/steps/level.js",
  "static/listener/steps/mushra.js",
  "static/listener/steps/page.js",
  "static/listener/steps/preference.js",
  "static/listener/steps/questions.js",
  "static/listener/storage.js",
  "static/listener/trial/comments.js",
  "static/listener/trial/keys.js",
  "static/listener/trial/log.js",
  "static/listener/trial/slider.js",
  "static/listener/trial/timeline.js",
  "static/listener/trial/trial.js",
  "tests/browser/render.js",
  "tests/browser/tap.js",
];

export default [
  { ignores: [...RELEASED, ".*/", "build/", "dist/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
];

// The audio examples and videos in a study's text, which the browser's own controls play.

const MEDIA = "audio, video";
// With the focus on such a player, these keys are its own.
const PLAYER_KEYS = /^( |Enter|Home|End|Arrow\w+|Page\w+)$/;

export function pauseMedia(exception) {
  for (const media of document.querySelectorAll(MEDIA)) if (media !== exception) media.pause();
}

/** Calls `listener` whenever one of them starts, until the signal aborts. */
export function onMediaPlay(listener, signal) {
  // The event does not bubble.
  document.addEventListener("play", ({ target }) => listener(target), { capture: true, signal });
}

export function belongsToMedia({ target, key }) {
  return target.matches(MEDIA) && PLAYER_KEYS.test(key);
}

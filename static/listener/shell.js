// What surrounds every step: the progress bar, the sign of a save, and notices.

import { button, element, icon, nestHeadings, setText } from "./dom.js";
import { onMediaPlay, pauseMedia } from "./media.js";
import { phrase, plural } from "./phrases.js";

const SAVED_MILLISECONDS = 2500;
const SLOW_MILLISECONDS = 800;
const DISMISS = phrase("Dismiss");
const UNFORESEEN = phrase("Something went wrong on this page. Reloading keeps your answers.");
const notices = new Map();
let savedTimer;
const loading = element("label", { class: "notice load" }, element("span"), element("progress"));
let loadingTimer = null;

onMediaPlay(pauseMedia);
addEventListener("error", ({ filename }) => {
  // The scripts of a browser's extensions fail too, and do no harm here.
  if (filename?.startsWith(location.origin)) offerReload(UNFORESEEN);
});

export function show(content) {
  pauseMedia();
  nestHeadings(content);
  content.addEventListener("click", ignoreRepeat, { capture: true });
  content.addEventListener("keydown", ignoreRepeat, { capture: true });
  document.querySelector("main").replaceChildren(content);
  scrollTo(0, 0);
  // Screen readers and the Tab key begin at the new heading.
  const heading = content.querySelector("h1");
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
}

export function showProgress({ progress, training, stimuli }) {
  document.getElementById("under-way").hidden = !progress;
  if (!progress) return;
  const { done, total } = progress;
  const counted = stimuli && !training;
  const [text, bar] = document.getElementById("progress").children;
  text.textContent = counted
    ? phrase("Trial {number} of {total}", { number: done + 1, total })
    : plural("{done} of {count} trials done", "{done} of {count} trials done", total, { done });
  Object.assign(bar, { max: total, value: done });
}

export function showSaved() {
  const word = element("span", {}, phrase("Saved"));
  document.getElementById("saved").replaceChildren(icon("check"), word);
  savedTimer = setTimeout(hideSaved, SAVED_MILLISECONDS);
}

export function hideSaved() {
  clearTimeout(savedTimer);
  document.getElementById("saved").replaceChildren();
}

/** The share of a step's audio that has arrived. It shows only if that is slow, and goes at 1. */
export function showLoading(share) {
  if (share >= 1) {
    clearTimeout(loadingTimer);
    loadingTimer = null;
    loading.remove();
    return;
  }
  const appear = () => document.getElementById("notices").append(loading);
  loadingTimer ??= setTimeout(appear, SLOW_MILLISECONDS);
  const [text, bar] = loading.children;
  setText(text, phrase("Loading the sounds: {percent}%", { percent: Math.floor(100 * share) }));
  bar.value = share;
}

/** Shows a warning until all who raised it have called the function that this returns. */
export function warn(text) {
  if (!notices.has(text)) notices.set(text, { holders: 0, node: addNotice("warning", text) });
  const notice = notices.get(text);
  notice.holders++;
  return () => {
    if (--notice.holders > 0) return;
    notice.node.remove();
    notices.delete(text);
  };
}

/** Shows a message until it is dismissed or another takes its place. */
export function tell(text, action = button({ class: "small", onclick: dismiss }, DISMISS)) {
  dismiss();
  return addNotice("danger", text, action);
}

export function dismiss() {
  document.querySelector("#notices .danger")?.remove();
}

/** For errors that the page cannot mend by trying again. */
export function fail(error) {
  const reason = error.message;
  const text = phrase("The test cannot go on: {reason} Reloading keeps your answers.", { reason });
  return offerReload(text);
}

export function offerReload(text) {
  return tell(text, button({ class: "small", onclick: () => location.reload() }, phrase("Reload")));
}

/** The second half of a double click, or a held Enter, was meant for the page before this one. */
function ignoreRepeat(event) {
  const clickedAgain = event.detail > 1 && event.target.closest(".actions :is(a, button)");
  if (!clickedAgain && !(event.key === "Enter" && event.repeat)) return;
  event.preventDefault();
  event.stopPropagation();
}

function addNotice(tone, text, action) {
  const attributes = { class: `notice ${tone}`, role: "alert" };
  const node = element("div", attributes, element("span", {}, text), action);
  document.getElementById("notices").append(node);
  return node;
}

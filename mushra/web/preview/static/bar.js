// The preview's bar: moves the one listener on the server, and reloads when a file has changed.

const POLL_MILLISECONDS = 500;
const SLOW_MILLISECONDS = 1000;

const bar = document.getElementById("preview");
const [steps, items, languages, reveal, names, status] = [
  "step",
  "item",
  "language",
  "reveal",
  "names",
  "status",
].map((name) => document.getElementById(`preview-${name}`));

// Kept for this tab, so that a reload stays where the author is.
const remembered = (name) => sessionStorage.getItem(`preview-${name}`) === "yes";
const remember = (name, on) => sessionStorage.setItem(`preview-${name}`, on ? "yes" : "no");

async function ask(wish) {
  const headers = { "Content-Type": "application/json" };
  const change = wish && { method: "POST", headers, body: JSON.stringify(wish) };
  return (await fetch(bar.dataset.state, change)).json();
}

async function go(wish) {
  await ask(wish);
  if (!wish.language) remember("started", wish.to !== "welcome");
  location.replace(remembered("started") ? "/" : "/?new");
}

function show(state) {
  const atWelcome = document.querySelector("main #start") !== null;
  if (document.activeElement !== steps) steps.value = atWelcome ? "welcome" : state.at;
  const shown = reveal.checked && !atWelcome ? state.names : [];
  const texts = shown.map(([letter, name]) => `${letter}: ${name}`);
  if (texts.join("") !== names.textContent) {
    const entry = (textContent) => Object.assign(document.createElement("li"), { textContent });
    names.replaceChildren(...texts.map(entry));
  }
  names.hidden = texts.length === 0;
}

async function poll() {
  const slow = setTimeout(() => (status.textContent = "Rebuilding…"), SLOW_MILLISECONDS);
  const state = await ask().catch(() => null);
  clearTimeout(slow);
  status.textContent = state ? "" : "The preview has stopped.";
  if (state && String(state.version) !== bar.dataset.version) return location.reload();
  if (state && steps) show(state);
  setTimeout(poll, POLL_MILLISECONDS);
}

/** After a jump or a rebuild the page opens at its welcome, which the author has passed. */
function passTheWelcome() {
  const start = document.querySelector("main #start");
  start?.addEventListener("click", () => remember("started", true));
  if (start && remembered("started")) start.click();
}

function offerChoices() {
  steps.addEventListener("change", () => go({ to: steps.value }));
  for (const button of bar.querySelectorAll("[data-move]")) {
    const neighbour = () => steps.options[steps.selectedIndex + Number(button.dataset.move)];
    button.addEventListener("click", () => neighbour() && go({ to: neighbour().value }));
  }
  items.addEventListener("change", () => {
    const { task } = items.selectedOptions[0].dataset;
    if (task) go({ task, item: items.value });
  });
  languages.addEventListener("change", () => go({ language: languages.value }));
  reveal.checked = remembered("names");
  reveal.addEventListener("change", () => remember("names", reveal.checked));
  // The trial's keys would otherwise act while the author uses the bar.
  bar.addEventListener("keydown", (event) => event.stopPropagation());
  new MutationObserver(passTheWelcome).observe(document.querySelector("main"), { childList: true });
  passTheWelcome();
}

if (steps) offerChoices();
poll();

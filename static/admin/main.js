// What every page of the dashboard has: copy buttons, and live updates where it asks for them.

import { followServer } from "./live.js";

const COPIED_MS = 1500;

async function copy(button) {
  const code = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(code.textContent);
  } catch {
    // The clipboard interface exists only under https and on localhost.
    getSelection().selectAllChildren(code);
    if (!document.execCommand("copy")) return;
  }
  const said = document.getElementById("said");
  button.textContent = said.textContent = "Copied";
  setTimeout(() => {
    button.textContent = "Copy";
    said.textContent = "";
  }, COPIED_MS);
}

addEventListener("click", ({ target }) => target.matches("[data-copy]") && copy(target));

// The second click of a double click would send a form or ask for a download again. Where the
// next page has come already, it would press whatever now lies under the pointer.
addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("form button, .downloads a")) event.preventDefault();
});

if (document.querySelector("[data-live]")) followServer();

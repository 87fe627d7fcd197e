// Requests to the server, and telling the experimenter when one fails.

import { element } from "../listener/dom.js";

const UNREACHABLE = "The server cannot be reached.";

/**
 * The body of a reply, or an error whose message says in a sentence what went wrong.
 * @param {"text" | "arrayBuffer"} form
 */
export async function ask(url, form, options) {
  let problem;
  try {
    const reply = await fetch(url, options);
    if (reply.ok) return await reply[form]();
    // The page names conditions and participants, which only a session may see.
    if (reply.status === 401) document.querySelector("main").replaceChildren();
    problem =
      reply.status === 401
        ? "Your session has ended. Reload the page to log in."
        : parse(await reply.text()).getElementById("problem")?.textContent;
  } catch (cause) {
    throw new Error(UNREACHABLE, { cause });
  }
  // A proxy's own error page has no sentence of ours.
  throw new Error(problem ?? UNREACHABLE);
}

export function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}

/** An empty message clears it. The same message is not announced twice. */
export function showTrouble(message) {
  const place = document.getElementById("trouble");
  if (place.textContent === message) return;
  place.replaceChildren(message && element("p", { class: "notice danger" }, message));
}

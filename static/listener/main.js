// Lets a listener in, or back in, and sends them on their way.

import { Journey } from "./journey.js";
import { phrase } from "./phrases.js";
import { Refusal, Server } from "./server.js";
import { dismiss, fail, show, showProgress, tell } from "./shell.js";
import { Place } from "./storage.js";

const NO_SERVER = phrase("The server cannot be reached. Check your connection, and try again.");
const HAND_OVER = phrase(
  "Hand this computer to a new listener? The trials done so far stay saved, " +
    "but this run of the test cannot be continued.",
);

const { root, study, participant, invitation } = document.body.dataset;
const place = new Place({ study, participant, invitation });
const server = new Server(root, place);

document.getElementById("hand-over")?.addEventListener("click", () => {
  if (confirm(HAND_OVER)) location.replace(`${root}?new`);
});
main().catch(fail);

async function main() {
  const journey = new Journey(server, place, () => {
    place.forget();
    location.replace(root);
  });
  await startAfreshIfAsked(journey);
  if (!place.token) await welcome();
  for (;;) {
    try {
      return await journey.run();
    } catch (error) {
      if (error.code !== "unknown_token") throw error;
      // The place is kept until they start again: the server may have opened the wrong database.
      tell(error.message);
      await welcome();
    }
  }
}

/** `?new` in the address frees a lab's computer whose last listener left halfway. */
async function startAfreshIfAsked(journey) {
  const address = new URL(location.href);
  if (!address.searchParams.has("new")) return;
  await journey.sendUnconfirmed().catch((error) => tell(error.message));
  place.forget();
  address.searchParams.delete("new");
  history.replaceState(history.state, "", address);
}

function welcome() {
  showProgress({});
  show(document.getElementById("welcome").content.firstElementChild.cloneNode(true));
  const start = document.getElementById("start");
  return new Promise((resolve) => {
    start?.addEventListener("click", async () => {
      start.disabled = true;
      dismiss();
      try {
        await enrol();
        resolve();
      } catch (error) {
        // Another run is served here now, and a token kept under the old one would be lost.
        // A study that has just filled up or closed has a page of its own to say so.
        if (["other_study", "full", "closed"].includes(error.code)) return location.reload();
        tell(error instanceof Refusal ? error.message : NO_SERVER);
        start.disabled = false;
      }
    });
  });
}

async function enrol() {
  const stored = place.storedToken();
  const startedInAnotherTab = stored && stored !== place.token;
  const link = { participant: participant || undefined, invitation: invitation || undefined };
  const token = startedInAnotherTab ? stored : await server.enrol({ ...link, study });
  place.forget();
  place.take(token);
}

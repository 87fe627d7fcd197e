// Logging out in one tab clears the others: the login page says so, and they reload into it.
// The report loads this too, so it imports nothing.

{
  const { dashboard, loggedOut } = document.getElementById("session").dataset;
  const channel = new BroadcastChannel(`logged out of ${dashboard}`);
  if (loggedOut === undefined) channel.addEventListener("message", () => location.reload());
  else channel.postMessage("");
}

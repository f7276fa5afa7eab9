// Keeps the results up to date. The markup is the server's own, in which users' text is escaped.
const SECONDS = 15;
const results = document.getElementById("results");
const stale = document.getElementById("stale");
let shown = null;

async function refresh() {
  try {
    const reply = await fetch(results.dataset.source);
    if (!reply.ok) throw new Error(reply.statusText);
    const markup = await reply.text();
    if (markup !== shown) results.innerHTML = shown = markup;
    stale.hidden = true;
  } catch {
    stale.hidden = false;
  }
  setTimeout(refresh, SECONDS * 1000);
}

setTimeout(refresh, SECONDS * 1000);

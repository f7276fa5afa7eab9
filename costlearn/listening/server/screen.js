// What every screen shares: its heading, its players, its keys, and the way on to the next.
import { element, notify } from "./dom.js";
import { Player, silence } from "./player.js";
import { getState } from "./server.js";
import { say } from "./wording.js";

// `onKey` lasts for one screen. `proceed` shows the screen that a state from the server calls for.
export const screen = { players: [], onKey: () => {}, proceed: () => {} };

// Czech and French keyboards have no digits without Shift, and Hindi ones no Latin letters, so there the place counts.
function keyOf(event) {
  const place = /^(?:Key|Digit)(.)$/.exec(event.code)?.[1];
  return (/^[a-z0-9]$/i.test(event.key) ? event.key : (place ?? event.key)).toLowerCase();
}

document.addEventListener("keydown", (event) => {
  const typing = event.target.matches("textarea, input[type=text]");
  if (!typing && !event.ctrlKey && !event.metaKey && !event.altKey && !event.repeat) screen.onKey(keyOf(event), event);
});

export function clear() {
  silence();
  notify("");
  screen.players.forEach((player) => player.release());
  screen.players = [];
  screen.onKey = () => {};
}

// Focus goes to the heading, so that a screen reader starts each screen from the top.
export function show(title, ...content) {
  const heading = element("h1", { tabindex: -1 }, title);
  document.querySelector("main").replaceChildren(heading, ...content.flat().filter(Boolean));
  document.title = title;
  window.scrollTo(0, 0);
  heading.focus();
}

export function showRefusal(refusal) {
  clear();
  show(say("title"), element("p", {}, refusal.message));
}

// After a refusal the server's account is the true one; another tab may have moved on.
export function recover(refusal) {
  return getState().then((state) => {
    screen.proceed(state);
    if (!state.ending) notify(refusal.message);
  }, showRefusal);
}

export const proceedAfter = (request) => request.then((state) => screen.proceed(state), recover);

export function newPlayer(path, options = {}, Kind = Player) {
  const player = new Kind(path, { ...options, onRefused: (refusal) => screen.players.includes(player) && recover(refusal) });
  screen.players.push(player);
  return player;
}

// P goes to the first sound not yet heard, and after that round them all.
export function nextPlayer(players) {
  let last = -1;
  return () => {
    const unheard = players.findIndex((player) => !player.heard);
    last = unheard >= 0 ? unheard : (last + 1) % players.length;
    players[last]?.play();
  };
}

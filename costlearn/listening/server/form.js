import { element, notify } from "./dom.js";
import { nextPlayer, screen } from "./screen.js";
import { say } from "./wording.js";

// Sounds, the panels that ask about them, and a button that gives `onAnswer` their responses once.
// A panel opens when every sound has been heard or, with `perSound`, when its own has. The sounds after the last
// panel's, such as a reference, are then shown first, with any `controls`.
export function answerForm({ players, panels, perSound = false, controls, button, after, onPlayed = () => {}, onAnswer }) {
  const next = element("button", { class: "primary" }, button);
  const allHeard = () => players.every((player) => player.heard);

  function lacking() {
    if (!allHeard()) return say(players.length > 1 ? "play_all_first" : "play_first");
    const open = panels.find((panel) => !panel.response());
    return open ? (open.reminder ?? say("answer_first")) : "";
  }

  function refresh() {
    panels.forEach((panel, n) => (panel.element.disabled = !(perSound ? players[n].heard : allHeard())));
    next.setAttribute("aria-disabled", Boolean(lacking()));
  }

  const body = perSound
    ? [
        controls && element("div", { class: "controls" }, players.slice(panels.length).map((player) => player.element), controls),
        ...panels.map((panel, n) => element("div", { class: "ranked" }, players[n].element, panel.element)),
      ]
    : [...players, ...panels].map((part) => part.element);
  const form = element("form", { onchange: refresh, oninput: refresh }, body, element("p", {}, next), after);
  let sent = false;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (sent || lacking()) return sent || notify(lacking());
    sent = true;
    next.textContent = say("saving");
    onAnswer(Object.assign({}, ...panels.map((panel) => panel.response())));
  });

  const playNext = nextPlayer(perSound ? [...players.slice(panels.length), ...players.slice(0, panels.length)] : players);
  screen.onKey = (key, event) => {
    if (key === "p") return playNext();
    if (key === "enter" && !event.target.matches("button:not(.words *), summary")) {
      event.preventDefault();
      return form.requestSubmit();
    }
    // A key goes to the first open question that has it, or else corrects the one in focus.
    const able = panels.filter((panel) => panel.input?.(key));
    const panel = able.find((p) => !p.response()) ?? able.find((p) => p.element.contains(event.target)) ?? able[0];
    if (!panel) return;
    if (panel.element.disabled) return notify(lacking());
    panel.input(key).focus();
    panel.input(key).click();
  };

  players.forEach((player, n) => {
    player.onEnded = () => {
      notify("");
      refresh();
      if (allHeard()) panels.forEach((panel) => panel.opened?.());
      onPlayed(player, n);
    };
  });
  refresh();
  return { element: form, refresh, allHeard, playNext };
}

import { element } from "./dom.js";
import { answerForm } from "./form.js";
import { markingPanel } from "./marking.js";
import { PANELS } from "./panels.js";
import { OncePlayer, Player } from "./player.js";
import { clear, newPlayer, proceedAfter, recover, screen, show } from "./screen.js";
import { post } from "./server.js";
import { switchingControls, SwitchingPlayer } from "./switching.js";
import { autoplayChoice, guidance, settings } from "./welcome.js";
import { say } from "./wording.js";

const GAP_MS = 350;

export function showTrial(state) {
  clear();
  const { trial, done: position, total } = state;
  const sounds = [...trial.players, ...(trial.reference ? [{ ...trial.reference, caption: say("reference") }] : [])];
  const Kind = state.once ? OncePlayer : trial.reference ? SwitchingPlayer : Player;
  const players = sounds.map((sound, n) => newPlayer(`audio/${position}/${n}`, { ...sound, mark: trial.mark }, Kind));
  const onScreen = () => screen.players.includes(players[0]);
  function report(n) {
    const request = [...crypto.getRandomValues(new Uint32Array(2))].join("-");
    post("play", { position, player: n, request }).catch((refusal) => onScreen() && recover(refusal));
  }
  if (state.once) players[0].onBegun = () => report(0);
  const marking = trial.phones.length && markingPanel(trial.phones, trial.question, () => form.refresh());
  if (marking) players[0].onTime = marking.follow;
  const comment = element("textarea", { rows: 2, maxlength: 2000, dir: "auto", "aria-label": say("comment") });
  const perSound = trial.questions.some((question) => question.player !== null);
  const form = answerForm({
    players,
    panels: marking ? [marking] : trial.questions.map((question) => PANELS[question.panel](question)),
    perSound,
    controls: trial.reference && switchingControls(),
    button: say(position + 1 < total ? "next" : "finish"),
    after: element("details", {}, element("summary", {}, say("add_comment")), comment),
    onPlayed(player, n) {
      if (!state.once) report(n);
      if (settings.autoplay && !form.allHeard()) setTimeout(() => onScreen() && form.playNext(), GAP_MS);
    },
    onAnswer: (response) => proceedAfter(post("answer", { position, response, comment: comment.value })),
  });

  // The examples are fetched only for a listener who asks for them again.
  const help = element("details", {}, element("summary", {}, say(state.examples.length ? "instructions_examples" : "instructions")));
  help.addEventListener("toggle", () => help.append(...guidance(state).content.filter(Boolean), autoplayChoice()), { once: true });
  show(
    say("trial", { number: position + 1, total }),
    element("progress", { value: position, max: total, "aria-label": say("progress") }),
    trial.text && element("p", {}, trial.mark === null ? say("quoted", { text: trial.text }) : trial.text),
    perSound && element("p", { class: "question" }, trial.question),
    trial.reference && element("p", { class: "soft" }, say("switching")),
    form.element,
    help,
  );
  if (settings.autoplay && !form.allHeard()) form.playNext();
}

// The screens before the trials, by the name of their step, and the last screen.
import { element } from "./dom.js";
import { answerForm } from "./form.js";
import { PANELS } from "./panels.js";
import { clear, newPlayer, proceedAfter, show } from "./screen.js";
import { post } from "./server.js";
import { say } from "./wording.js";

const LEAVE_MS = 2500;

function consent({ paragraphs }) {
  clear();
  const button = (agreed, attributes) =>
    element("button", { ...attributes, onclick: () => proceedAfter(post("consent", { agreed })) }, say(agreed ? "agree" : "decline"));
  show(
    say("consent"),
    paragraphs.map((text) => element("p", {}, text)),
    element("p", { class: "buttons" }, button(true, { class: "primary" }), button(false)),
  );
}

function level() {
  clear();
  const onAnswer = () => proceedAfter(post("level", {}));
  const form = answerForm({ players: [newPlayer("level")], panels: [], button: say("level_set"), onAnswer });
  show(say("level"), element("p", {}, say("level_how")), form.element);
}

function headphones(step, answers = []) {
  clear();
  const { attempt, trials } = step;
  const options = [1, 2, 3].map((value) => ({ value, label: `${value}`, key: `${value}` }));
  const panel = PANELS.choice({ name: "burst", legend: say("headphones_question"), options });
  const form = answerForm({
    players: [newPlayer(`headphones/${attempt}/${answers.length}`)],
    panels: [panel],
    button: say("next"),
    onAnswer({ burst }) {
      const all = [...answers, burst];
      all.length < trials ? headphones(step, all) : proceedAfter(post("headphones", { attempt, answers: all }));
    },
  });
  show(
    say("headphones", { number: answers.length + 1, total: trials }),
    attempt > 0 && !answers.length && element("p", { class: "question" }, say("headphones_again")),
    element("p", {}, say("headphones_how")),
    form.element,
  );
}

export const STEPS = { consent, level, headphones };

// `leave` is false for one who comes back to the page, so that Back can still bring them to their code.
export function showEnding({ why, code, address }, leave) {
  clear();
  show(
    say(why === "displaced" ? "title" : "thanks"),
    element("p", {}, say(why)),
    code && [element("p", {}, say("code")), element("p", {}, element("code", { id: "code", dir: "ltr" }, code))],
    address && element("p", {}, element("a", { href: address }, say("return"))),
    why === "saved" && !code && !address && element("p", {}, say("close")),
  );
  if (address && leave) setTimeout(() => location.assign(address), LEAVE_MS);
}

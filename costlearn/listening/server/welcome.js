import { element, notify } from "./dom.js";
import { clear, newPlayer, nextPlayer, proceedAfter, screen, show } from "./screen.js";
import { getState, post } from "./server.js";
import { say } from "./wording.js";

export const settings = { autoplay: false, welcomed: false };

export function guidance(state) {
  const examples = state.examples.map(({ caption, mark }, n) => newPlayer(`example/${n}`, { description: caption, mark }));
  const content = [
    ...state.instructions.map((text) => element("p", {}, text)),
    element("p", {}, say(state.once ? "conditions_once" : "conditions")),
    element("p", { class: "keys" }, say("keys")),
    examples.length && element("h2", {}, say("examples")),
    ...examples.map((player, n) =>
      element("div", { class: "example" }, element("p", {}, state.examples[n].caption), player.element),
    ),
  ];
  return { examples, content };
}

export function autoplayChoice() {
  const box = element("input", { type: "checkbox", onchange: () => (settings.autoplay = box.checked) });
  box.checked = settings.autoplay;
  return element("label", { class: "check" }, box, say("autoplay"));
}

export function showWelcome(state) {
  clear();
  const { examples, content } = guidance(state);
  const name = state.name !== null && element("input", { type: "text", maxlength: 100, autocomplete: "off", dir: "auto" });
  if (name) name.value = state.name;
  const form = element(
    "form",
    {},
    name && element("p", {}, element("label", {}, say("name"), name)),
    autoplayChoice(),
    element("p", {}, element("button", { class: "primary" }, say(state.done ? "continue" : "start"))),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!state.done && examples.some((player) => !player.heard)) return notify(say("examples_first"));
    settings.welcomed = true;
    proceedAfter(name ? post("name", { name: name.value }).then(getState) : getState());
  });
  const playNext = nextPlayer(examples);
  screen.onKey = (key) => key === "p" && playNext();
  const length = { count: state.total - state.done, minutes: state.minutes, limit: state.longest_break };
  show(
    say(state.done ? "welcome_back" : "title"),
    element("p", {}, say(state.longest_break ? "length_open" : "length", length)),
    content,
    form,
    state.credit && element("p", { class: "soft" }, say("credit", { credit: state.credit })),
  );
}

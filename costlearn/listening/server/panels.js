// The forms that a question can take, by its `panel`. Each gives its `element` (a fieldset) and its `response()`,
// which is null until it is answered. It may give the `input(key)` that a key chooses, and a `reminder` to answer.
import { element } from "./dom.js";

function choice({ name, legend, options, player = null }) {
  const inputs = options.map(() => element("input", { type: "radio", name }));
  const layout = player !== null || options.length === 2 ? "row" : options.length > 5 ? "long" : "";
  const labels = options.map(({ label, key }, n) =>
    element("label", { class: "option" }, inputs[n], label, key && element("kbd", { "aria-hidden": "true" }, key.toUpperCase())),
  );
  return {
    element: element("fieldset", {}, element("legend", {}, legend), element("div", { class: `options ${layout}` }, labels)),
    response() {
      const chosen = options[inputs.findIndex((input) => input.checked)];
      return chosen ? { [name]: chosen.value } : null;
    },
    input: (key) => inputs[options.findIndex((option) => option.key === key)],
  };
}

export const PANELS = { choice };

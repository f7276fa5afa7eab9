// The forms that a question can take, by its `panel`. Each gives its `element` (a fieldset) and its `response()`,
// which is null until it is answered. It may give the `input(key)` that a key chooses, and a `reminder` to answer.
// Its `opened()` is called when its sounds have been heard.
import { element } from "./dom.js";
import { say } from "./wording.js";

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

// It has no answer until it is moved or pressed, so that where it starts is never taken for a score.
function slider({ name, legend, options, most }) {
  let given = false;
  const shown = element("span", { class: "score", "aria-hidden": "true" }, "–");
  const input = element("input", { type: "range", min: 0, max: most, value: most / 2, class: "unset", "aria-label": legend });
  function give() {
    given = true;
    input.classList.remove("unset");
    shown.textContent = input.value;
    input.setAttribute("aria-valuetext", `${input.value}, ${options.findLast(({ value }) => value <= input.value).label}`);
  }
  input.addEventListener("input", give);
  input.addEventListener("click", () => input.dispatchEvent(new Event("input", { bubbles: true })));
  const intervals = element("div", { class: "intervals", "aria-hidden": "true" }, options.map(({ label }) => element("span", {}, label)));
  return {
    element: element("fieldset", { class: "slider" }, element("legend", {}, legend), input, shown, intervals),
    reminder: say("score_first"),
    response: () => (given ? { [name]: Number(input.value) } : null),
  };
}

// With no correcting or suggesting, which would guess the words for the listener.
function text({ name, legend, most }) {
  const unaided = { autocomplete: "off", autocorrect: "off", autocapitalize: "off", spellcheck: "false" };
  const input = element("input", { type: "text", maxlength: most, dir: "auto", "aria-label": legend, ...unaided });
  return {
    element: element("fieldset", {}, element("legend", {}, legend), input),
    reminder: say("type_first"),
    response: () => (input.value.trim() ? { [name]: input.value } : null),
    opened: () => input.focus(),
  };
}

export const PANELS = { choice, slider, text };

import { element } from "./dom.js";
import { say } from "./wording.js";

// A sentence's words and phones as toggles. They are one tab stop, with the arrow keys moving among them.
export function markingPanel(phones, question, onChange) {
  const marked = new Set();
  const toggles = new Map();
  const clean = element("input", {
    type: "checkbox",
    onchange: () => {
      marked.clear();
      refresh();
    },
  });

  function refresh() {
    for (const [button, numbers] of toggles) {
      const count = numbers.filter((number) => marked.has(number)).length;
      button.setAttribute("aria-pressed", count === numbers.length ? "true" : count ? "mixed" : "false");
    }
    onChange();
  }

  function toggle(text, numbers, label) {
    const button = element("button", { type: "button", tabindex: -1, "aria-pressed": "false", "aria-label": label }, text);
    button.addEventListener("click", () => {
      const all = numbers.every((number) => marked.has(number));
      for (const number of numbers) all ? marked.delete(number) : marked.add(number);
      clean.checked = false;
      refresh();
    });
    toggles.set(button, numbers);
    return button;
  }

  const words = [];
  phones.forEach((phone, index) => {
    // A voice that knows no words has each phone stand alone.
    if (phone.word || !words.at(-1)?.text) words.push({ text: phone.word, numbers: [] });
    words.at(-1).numbers.push(index + 1);
  });
  const phoneButtons = [];
  const row = element("div", { class: "words", role: "toolbar", "aria-label": say("words"), dir: "auto" });
  for (const { text, numbers } of words) {
    const whole = text && toggle(text, numbers, say("word", { word: text }));
    const sounds = numbers.map((number) => {
      const { phone } = phones[number - 1];
      return toggle(phone, [number], say(text ? "phone_of_word" : "phone", { phone, word: text }));
    });
    phoneButtons.push(...sounds);
    row.append(element("div", { class: "word" }, whole, element("div", { class: "phones" }, sounds)));
  }

  const buttons = [...toggles.keys()];
  buttons[0].tabIndex = 0;
  row.addEventListener("focusin", ({ target }) => buttons.forEach((b) => (b.tabIndex = b === target ? 0 : -1)));
  row.addEventListener("keydown", (event) => {
    const place = buttons.indexOf(event.target);
    const right = getComputedStyle(row).direction === "rtl" ? -1 : 1;
    const next = { ArrowRight: place + right, ArrowLeft: place - right, Home: 0, End: buttons.length - 1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    buttons[next]?.focus();
  });

  return {
    element: element(
      "fieldset",
      {},
      element("legend", {}, question),
      row,
      element("label", { class: "check" }, clean, say("no_fault")),
    ),
    reminder: say("mark_first"),
    response: () => (marked.size || clean.checked ? { marks: [...marked].sort((a, b) => a - b) } : null),
    follow: (seconds) =>
      phones.forEach(({ start, end }, index) =>
        phoneButtons[index].classList.toggle("sounding", start <= seconds && seconds < end),
      ),
  };
}

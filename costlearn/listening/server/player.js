import { element, notify } from "./dom.js";
import { getSound } from "./server.js";
import { say } from "./wording.js";

// One element for all sounds: only one can sound at a time, and a phone that has let it play once does so again.
const audio = new Audio();
export let sounding = null;

export function silence() {
  audio.pause();
  sounding?.halt();
}

audio.addEventListener("ended", () => {
  const player = sounding;
  if (!player) return;
  player.halt();
  player.setHeard(true);
  player.onEnded();
});

// A play button and a track. There is no seeking, so a sound that has ended was played whole.
export class Player {
  onEnded = () => {};
  onTime = () => {};

  constructor(path, { label = "", caption = "", description = "", mark = null, heard = false, onRefused }) {
    this.button = element(
      "button",
      { type: "button", "aria-label": description && `${say("play")}: ${description}` || null, onclick: () => this.play() },
      caption || (label ? say("play_label", { label }) : say("play")),
    );
    this.fill = element("div", { class: "fill" });
    const marker = mark !== null && element("div", { class: "mark" });
    if (marker) marker.style.insetInlineStart = `${100 * mark}%`;
    this.status = element("span", { class: "status soft", role: "status", id: `status-${path.replaceAll("/", "-")}` });
    this.button.setAttribute("aria-describedby", this.status.id);
    const track = element("div", { class: "track", "aria-hidden": "true" }, this.fill, marker);
    this.element = element("div", { class: "player" }, this.button, track, this.status);
    this.setHeard(heard);
    this.loading = this.load(path).catch(onRefused);
  }

  async load(path) {
    this.url = URL.createObjectURL(await getSound(path));
  }

  takeOver() {
    silence();
    sounding = this;
  }

  setHeard(heard) {
    this.heard = heard;
    this.status.textContent = say(heard ? "heard" : "not_heard");
  }

  // Gives true if the sound began.
  async play() {
    this.takeOver();
    if (!this.url) await this.loading;
    if (sounding !== this || !this.url) return;
    audio.src = this.url;
    try {
      await audio.play();
    } catch (error) {
      if (error.name !== "AbortError") notify(say("not_started"));
      return;
    }
    this.follow(() => [audio.currentTime, audio.duration]);
    return true;
  }

  follow(place) {
    cancelAnimationFrame(this.frame);
    if (sounding !== this) return;
    const [seconds, length] = place();
    this.button.classList.add("playing");
    this.fill.style.width = `${(100 * seconds) / length}%`;
    this.onTime(seconds);
    this.frame = requestAnimationFrame(() => this.follow(place));
  }

  halt() {
    sounding = null;
    this.button.classList.remove("playing");
    this.fill.style.width = "0";
    this.onTime(-1);
  }

  release() {
    this.loading.then(() => this.url && URL.revokeObjectURL(this.url));
  }
}

// A sound that is heard once. It is spent as it begins, so that stopping it or reloading the page gains nothing.
export class OncePlayer extends Player {
  onBegun = () => {};

  constructor(path, options) {
    super(options.heard ? "" : path, { ...options, caption: say("play_once") });
    this.button.setAttribute("aria-disabled", (this.spent = options.heard));
  }

  async load(path) {
    if (path) await super.load(path);
  }

  async play() {
    if (this.spent) return notify(this.heard ? say("played_once") : "");
    this.spent = true;
    this.button.setAttribute("aria-disabled", (this.spent = this.begun = Boolean(await super.play())));
    if (this.begun) this.onBegun();
  }

  // Another sound, such as an example, may cut it short.
  halt() {
    super.halt();
    if (!this.begun || audio.ended) return;
    this.setHeard(true);
    this.onEnded();
  }
}

import { element, notify } from "./dom.js";
import { getSound } from "./server.js";
import { say } from "./wording.js";

// One element for all sounds: only one can sound at a time, and a phone that has let it play once does so again.
const audio = new Audio();
let sounding = null;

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

  constructor(path, { label = "", description = "", mark = null, heard = false, onRefused }) {
    this.button = element(
      "button",
      { type: "button", "aria-label": description && `${say("play")}: ${description}` || null, onclick: () => this.play() },
      label ? say("play_label", { label }) : say("play"),
    );
    this.fill = element("div", { class: "fill" });
    const marker = mark !== null && element("div", { class: "mark" });
    if (marker) marker.style.insetInlineStart = `${100 * mark}%`;
    this.status = element("span", { class: "status soft", role: "status", id: `status-${path.replaceAll("/", "-")}` });
    this.button.setAttribute("aria-describedby", this.status.id);
    const track = element("div", { class: "track", "aria-hidden": "true" }, this.fill, marker);
    this.element = element("div", { class: "player" }, this.button, track, this.status);
    this.setHeard(heard);
    this.loading = getSound(path).then((blob) => (this.url = URL.createObjectURL(blob)), onRefused);
  }

  setHeard(heard) {
    this.heard = heard;
    this.status.textContent = say(heard ? "heard" : "not_heard");
  }

  async play() {
    silence();
    sounding = this;
    if (!this.url) await this.loading;
    if (sounding !== this || !this.url) return;
    audio.src = this.url;
    try {
      await audio.play();
    } catch (error) {
      if (error.name !== "AbortError") notify(say("not_started"));
      return;
    }
    const follow = () => {
      if (sounding !== this) return;
      this.button.classList.add("playing");
      this.fill.style.width = `${(100 * audio.currentTime) / audio.duration}%`;
      this.onTime(audio.currentTime);
      requestAnimationFrame(follow);
    };
    follow();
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

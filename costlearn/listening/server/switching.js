// MUSHRA's players. They use Web Audio, since an audio element cannot change its sound without a gap and a click.
import { element, notify } from "./dom.js";
import { Player, silence, sounding } from "./player.js";
import { getSound } from "./server.js";
import { say } from "./wording.js";

// BS.1534-3: one sound fades out and then the next fades in, each over 5 ms of a raised cosine.
const FADE = 0.005;
const FADE_IN = Float32Array.from({ length: 32 }, (_, n) => Math.sin((Math.PI / 2) * (n / 31)) ** 2);
const FADE_OUT = FADE_IN.slice().reverse();
const LEAD = 0.02; // seconds from a press to the switch, so that both fades can be scheduled
const LAST_SHARE = 0.95; // a switch after this much of a sound begins the next one afresh

let context = null;
let looping = false;

export class SwitchingPlayer extends Player {
  async load(path) {
    context ??= new AudioContext();
    if (navigator.audioSession) navigator.audioSession.type = "playback"; // or an iPhone's ring switch would mute it
    this.buffer = await context.decodeAudioData(await (await getSound(path)).arrayBuffer());
  }

  seconds() {
    return Math.max(0, context.currentTime - this.zero);
  }

  // A sound is first heard whole. After that it takes over at the same share of its length, as speech varies in pace.
  async play() {
    const switching = this.heard && sounding !== this && sounding?.source;
    const share = switching ? (sounding.seconds() + LEAD) / sounding.buffer.duration : 0;
    this.takeOver();
    if (context.state !== "running") context.resume().catch(() => notify(say("not_started")));
    if (!this.buffer) await this.loading;
    if (sounding !== this || this.source || !this.buffer) return;

    const offset = share < LAST_SHARE ? share * this.buffer.duration : 0;
    const start = context.currentTime + LEAD + FADE;
    const source = (this.source = new AudioBufferSourceNode(context, { buffer: this.buffer }));
    const fadeIn = new GainNode(context, { gain: 0 });
    this.fadeOut = new GainNode(context);
    source.connect(fadeIn).connect(this.fadeOut).connect(context.destination);
    fadeIn.gain.setValueCurveAtTime(FADE_IN, start, FADE);
    source.onended = () => this.source === source && this.ended(offset === 0);
    source.start(start, offset);
    this.zero = start - offset;
    this.follow(() => [this.seconds(), this.buffer.duration]);
  }

  ended(whole) {
    this.halt();
    if (whole) {
      this.setHeard(true);
      this.onEnded();
    }
    if (looping) this.play();
  }

  halt() {
    super.halt();
    if (!this.source) return;
    this.fadeOut.gain.setValueCurveAtTime(FADE_OUT, context.currentTime + LEAD, FADE);
    this.source.stop(context.currentTime + LEAD + FADE);
    this.source = null;
  }
}

export function switchingControls() {
  const box = element("input", { type: "checkbox", onchange: () => (looping = box.checked) });
  box.checked = looping;
  const stop = element("button", { type: "button", onclick: silence }, say("stop"));
  return element("div", { class: "buttons" }, stop, element("label", { class: "check" }, box, say("loop")));
}

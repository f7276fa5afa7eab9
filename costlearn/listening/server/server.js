import { notify } from "./dom.js";
import { say } from "./wording.js";

const RETRY_MS = 1000;
const TIMEOUT_MS = 30000;

export class Refusal extends Error {}

// Every request is safe to repeat, so it is sent until the server takes or refuses it.
async function send(path, options, read) {
  for (let failed = false; ; failed = true) {
    try {
      const reply = await fetch(`${location.pathname}/${path}`, options());
      if (reply.status < 500 && reply.status !== 429) {
        const content = await (reply.ok ? read(reply) : reply.json());
        if (failed) notify("");
        if (reply.ok) return content;
        throw new Refusal(content.detail);
      }
    } catch (error) {
      if (error instanceof Refusal) throw error;
    }
    notify(say("unreachable"));
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}

export const getState = () => send("state", () => ({}), (reply) => reply.json());
export const getSound = (path) => send(path, () => ({}), (reply) => reply.blob());

// In the order made, so that an answer never overtakes the play that allows it.
let lastPost = Promise.resolve();

export function post(path, body) {
  const options = () => ({
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout?.(TIMEOUT_MS),
  });
  const sent = lastPost.then(() => send(path, options, (reply) => reply.json()));
  lastPost = sent.catch(() => {});
  return sent;
}

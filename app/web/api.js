// Requests to the server. A new turn cancels all requests of earlier ones, here and there.

import { byId, say } from "./format.js";
import { modelQuery } from "./state.js";

const client = Math.random().toString(36).slice(2);
let turn = 0;
let cancel = new AbortController();
let pending = 0;
let poller;

export function newTurn() {
  cancel.abort();
  cancel = new AbortController();
  turn += 1;
}

async function showProgress() {
  const reply = await fetch(`api/progress?client=${client}`).catch(() => null);
  const share = reply?.ok ? (await reply.json()).share_done : 0;
  if (pending === 0) return;
  byId("progress").hidden = false;
  byId("progress").value = share;
}

function countPending(step) {
  pending += step;
  document.body.dataset.pending = pending;
  if (pending > 0) {
    poller ??= setInterval(showProgress, 300);
  } else {
    clearInterval(poller);
    poller = null;
    byId("progress").hidden = true;
  }
}

export async function ask(route, more = {}) {
  const { signal } = cancel;
  const reply = await fetch(`api/${route}?${modelQuery({ ...more, client, turn })}`, { signal });
  if (!reply.ok) throw new Error((await reply.json()).error);
  const answer = await (route.endsWith(".png") ? reply.blob() : reply.json());
  signal.throwIfAborted();
  return answer;
}

/** Runs a task that asks the server, with progress shown and any failure told. */
export async function attempt(task) {
  countPending(1);
  try {
    await task();
  } catch (error) {
    if (error.name === "AbortError") return;
    const isOffline = error instanceof TypeError && /fetch|network|load failed/i.test(error.message);
    byId("message").textContent = isOffline ? say("page.offline") : error.message;
    byId("message").hidden = false;
  } finally {
    countPending(-1);
  }
}

// Talking to the JSON API.

import { byId } from "./dom.js";

const { api, csrf } = byId("tool").dataset;
const PAUSE_MS = 150;

export const apiUrl = (path, parameters = []) => `${api}/${path}?${new URLSearchParams(parameters)}`;

export const get = (path, parameters, signal) => answer(apiUrl(path, parameters), { signal });

export function post(path, body) {
  const headers = { "Content-Type": "application/json", "X-CSRF-Token": csrf };
  return answer(`${api}/${path}`, { method: "POST", headers, body: JSON.stringify(body) });
}

async function answer(url, options) {
  const response = await fetch(url, options).catch((error) => {
    throw error.name === "AbortError"
      ? error
      : new Error("the server does not answer. Your work is kept in this browser");
  });
  const body = await response.json().catch(() => options.signal?.throwIfAborted());
  if (response.ok && body) return body;
  throw new Error(body?.error?.message ?? `the server answered ${response.status} ${response.statusText}`);
}

/** `action`, with any failure shown on the page. */
export function guarded(action) {
  return async (...args) => {
    const notice = byId("failure");
    try {
      await action(...args);
      notice.hidden = true;
    } catch ({ message }) {
      notice.textContent = `${message.replace(/^\w+ /, (word) => word[0].toUpperCase() + word.slice(1))}.`;
      notice.hidden = false;
      notice.scrollIntoView({ block: "nearest" });
    }
  };
}

/** Gives a function that asks again, `soon` or at once. Only the latest answer is used. */
export function latest(ask, use) {
  let timer,
    turn = 0;
  const now = guarded(async () => {
    const mine = turn;
    const found = await ask();
    if (mine === turn) use(found);
  });
  return ({ soon = false } = {}) => {
    turn += 1;
    clearTimeout(timer);
    if (soon) timer = setTimeout(now, PAUSE_MS);
    else return now();
  };
}

export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be read`));
    reader.readAsDataURL(file);
  });
}

export const bytesOf = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));

// All that passes between this page and labtem.

const SILENCE_MS = 2000; // labtem pings four times a second
const latest = new Map();
const listeners = new Map();
let socket;
let heardAt = 0;

/** Calls back with the topic's latest value, now and at each change. Returns how to stop that. */
export function subscribe(topic, callback) {
  if (!listeners.has(topic)) listeners.set(topic, new Set());
  listeners.get(topic).add(callback);
  if (latest.has(topic)) callback(latest.get(topic));
  return () => listeners.get(topic).delete(callback);
}

export const current = (topic) => latest.get(topic);

function deliver(topic, value) {
  latest.set(topic, value);
  for (const callback of [...(listeners.get(topic) ?? [])]) callback(value);
}

/** To the activity that this page controls. Messages arrive in the order of their sending. */
export function send(kind, data = {}) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ kind, ...data }));
}

export const get = (path, query = {}) => request(`${path}?${new URLSearchParams(query)}`, {});
export const post = (path, body = {}) => request(path, { method: "POST", body: JSON.stringify(body) });
export const fileUrl = (name) => `files/${name.split("/").map(encodeURIComponent).join("/")}`;

async function request(path, options) {
  const headers = { "labtem-page": latest.get("bench")?.page ?? "" };
  const response = await fetch(`api/${path}`, { ...options, headers }).catch(() => {
    throw new Error("labtem does not answer");
  });
  const text = await response.text();
  if (response.ok) return decode(text);
  throw new Error(text.startsWith("{") ? JSON.parse(text).error : text);
}

function decode(text) {
  return JSON.parse(text, (_, value) => (typeof value?.$float64 === "string" ? floats(value.$float64) : value));
}

function floats(base64) {
  if (Uint8Array.fromBase64) return new Float64Array(Uint8Array.fromBase64(base64).buffer);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

/** Whether a person could use the controls of what is going on at the bench. */
const showsActivity = () => !document.hidden && document.body.dataset.screen === latest.get("bench")?.activity?.screen;

function open() {
  socket = new WebSocket(new URL("link", location.href).href.replace(/^http/, "ws"));
  socket.onmessage = ({ data }) => {
    const { topic, value } = decode(data);
    heardAt = performance.now();
    // Answered here and not by a timer, so that a frozen page falls silent.
    if (topic === "ping") send("pong", { ping: value, in_view: showsActivity() });
    else deliver(topic, value);
    if (!latest.get("linked")) deliver("linked", true);
  };
  socket.onclose = () => {
    deliver("linked", false);
    setTimeout(open, 1000);
  };
}

/** The topic "linked" says whether what the other topics hold is still true. */
export function connect() {
  open();
  setInterval(() => {
    if (latest.get("linked") && performance.now() - heardAt > SILENCE_MS) deliver("linked", false);
  }, 250);
}

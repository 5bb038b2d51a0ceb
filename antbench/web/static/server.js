// Requests to the server, and its state as it is pushed to this page.

const SILENCE_MS = 3000;
const OWN_TOPICS = ["view", "files"];
const listeners = new Map();

export const state = {};

export function on(topics, listener) {
  for (const topic of topics.split(" ")) {
    listeners.set(topic, [...(listeners.get(topic) ?? []), listener]);
  }
}

export function update(news) {
  Object.assign(state, news);
  const due = new Set(Object.keys(news).flatMap((topic) => listeners.get(topic) ?? []));
  for (const listener of due) listener();
}

export async function request(method, path, body) {
  const payload = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(`api/${path}`, { method, body: payload }).catch(() => {
    throw new Error("antbench does not answer. Is `antbench serve` still running?");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const post = (path, body = {}) => request("POST", path, body);

// crypto.randomUUID is missing on plain HTTP, which is how a tablet reaches the page.
export const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

export function connect(isNewSession = true) {
  const socket = new WebSocket(new URL("api/feed", location.href.replace(/^http/, "ws")));
  let watchdog = setTimeout(lose, SILENCE_MS);

  function lose() {
    clearTimeout(watchdog);
    socket.onmessage = socket.onclose = null;
    socket.close();
    update({ online: false });
    setTimeout(connect, 1000);
  }

  socket.onclose = lose;
  socket.onmessage = ({ data }) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS);
    // A server that was restarted knows nothing of what this page last saw.
    const forgotten = Object.keys(isNewSession ? state : {}).filter((topic) => !OWN_TOPICS.includes(topic));
    const blank = Object.fromEntries(forgotten.map((topic) => [topic, null]));
    const news = { ...blank, ...JSON.parse(data), ...(isNewSession && { online: true }) };
    isNewSession = false;
    try {
      update(news);
    } finally {
      socket.send("next");
    }
  };
}

// A socket that reconnects by itself. The page counts as live while all of its sockets are.
const SILENCE_MS = 4000;
const LONGEST_PAUSE_MS = 5000;
const connections = new Map();

export class Connection {
  #path;
  #listeners;
  #socket;
  #watchdog;
  #failures = 0;

  constructor(path, { opened, received }) {
    this.#path = path;
    this.#listeners = { opened, received };
    connections.set(this, null);
    this.#connect();
  }

  // Nothing is queued: `opened` sends again what matters.
  send(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  #connect() {
    const socket = new WebSocket(`${location.protocol.replace("http", "ws")}//${location.host}${this.#path}`);
    this.#socket = socket;
    this.#expectSignOfLife();
    socket.onopen = () => this.#listeners.opened();
    socket.onclose = () => this.#retry();
    socket.onmessage = (event) => {
      const message = JSON.parse(event.data);
      this.#expectSignOfLife();
      if (message.channel !== "error") {
        this.#failures = 0;
        this.#show(true);
      }
      this.#listeners.received(message);
    };
  }

  #expectSignOfLife() {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#retry(), SILENCE_MS);
  }

  #retry() {
    clearTimeout(this.#watchdog);
    this.#socket.onopen = this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close();
    this.#show(false);
    // Spread out, so that a restarted server is not met by all its viewers at once.
    const pause = Math.min(LONGEST_PAUSE_MS, 500 * 2 ** this.#failures++) * (0.5 + Math.random() / 2);
    setTimeout(() => this.#connect(), pause);
  }

  #show(live) {
    if (connections.get(this) === live) return;
    connections.set(this, live);
    const states = [...connections.values()];
    if (states.includes(false) || !states.includes(null)) showState(!states.includes(false));
  }
}

function showState(live) {
  const badge = document.querySelector("[data-connection]");
  badge.dataset.connection = live ? "live" : "stale";
  badge.textContent = live ? badge.dataset.liveText : badge.dataset.staleText;
  badge.className = `badge live tone-${live ? "good" : "warn"}`;
  document.body.classList.toggle("stale", !live);
}

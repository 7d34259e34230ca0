// The public socket. It says whether it is live, reconnects by itself, and resumes the prints where they stopped.
const SILENCE_MS = 4000;
const LONGEST_PAUSE_MS = 5000;

export class MarketStream {
  #socket;
  #subscriptions = new Map();
  #cursor;
  #watchdog;
  #failures = 0;

  constructor(cursor) {
    this.#cursor = cursor;
    this.#connect();
  }

  // A second subscription to a channel replaces the first.
  subscribe(channel, instruments, listener, options = {}) {
    this.#subscriptions.set(channel, { instruments, listener, options });
    if (this.#socket.readyState === WebSocket.OPEN) this.#send(channel);
  }

  #send(channel) {
    const { instruments, options } = this.#subscriptions.get(channel);
    const since = channel === "trades" ? { since: this.#cursor } : {};
    this.#socket.send(JSON.stringify({ op: "subscribe", channel, instruments, ...since, ...options }));
  }

  #connect() {
    const socket = new WebSocket(`${location.protocol.replace("http", "ws")}//${location.host}/ws/market/`);
    this.#socket = socket;
    this.#expectSignOfLife();
    socket.onopen = () => this.#subscriptions.forEach((_, channel) => this.#send(channel));
    socket.onclose = () => this.#retry();
    socket.onmessage = (event) => {
      const message = JSON.parse(event.data);
      this.#failures = 0;
      this.#cursor = message.cursor ?? this.#cursor;
      this.#expectSignOfLife();
      showConnection(true);
      this.#subscriptions.get(message.channel)?.listener(message);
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
    showConnection(false);
    // Spread out, so that a restarted server is not met by all its viewers at once.
    const pause = Math.min(LONGEST_PAUSE_MS, 500 * 2 ** this.#failures++) * (0.5 + Math.random() / 2);
    setTimeout(() => this.#connect(), pause);
  }
}

function showConnection(live) {
  const badge = document.querySelector("[data-connection]");
  const state = live ? "live" : "stale";
  if (badge.dataset.connection === state) return;
  badge.dataset.connection = state;
  badge.textContent = live ? badge.dataset.liveText : badge.dataset.staleText;
  badge.className = `badge live tone-${live ? "good" : "warn"}`;
  document.body.classList.toggle("stale", !live);
}

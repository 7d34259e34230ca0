// The public socket. After a break, it resumes the prints where they stopped.
import { Connection } from "./connection.js";

export class MarketStream {
  #connection;
  #subscriptions = new Map();
  #cursor;

  constructor(cursor) {
    this.#cursor = cursor;
    this.#connection = new Connection("/ws/market/", {
      opened: () => this.#subscriptions.forEach((_, channel) => this.#send(channel)),
      received: (message) => {
        // The page says how late it is, and its figures start from another time.
        if (message.code === "delay_changed") return location.reload();
        this.#cursor = message.cursor ?? this.#cursor;
        this.#subscriptions.get(message.channel)?.listener(message);
      },
    });
  }

  // A second subscription to a channel replaces the first.
  subscribe(channel, instruments, listener, options = {}) {
    const dropped = this.#subscriptions.get(channel)?.instruments.filter((symbol) => !instruments.includes(symbol));
    if (dropped?.length) this.#connection.send({ op: "unsubscribe", channel, instruments: dropped });
    this.#subscriptions.set(channel, { instruments, listener, options });
    this.#send(channel);
  }

  #send(channel) {
    const { instruments, options } = this.#subscriptions.get(channel);
    const since = channel === "trades" ? { since: this.#cursor } : {};
    if (instruments.length) this.#connection.send({ op: "subscribe", channel, instruments, ...since, ...options });
  }
}

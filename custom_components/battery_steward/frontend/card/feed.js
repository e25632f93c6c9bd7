// Keep the answer to one websocket command fresh. It asks rather than
// subscribes, so there is nothing to lose in a reload or a restart.

const RETRY = 3000;

export class Feed {
  data = null;
  error = null;
  #ask;
  #changed;
  #lifetime;
  #timer;
  #running = false;
  #asking = false;
  #outdated = false;
  #subject = 0;

  /** `lifetime` is how many milliseconds an answer lasts when nothing calls `refresh`. */
  constructor(ask, changed, lifetime) {
    this.#ask = ask;
    this.#changed = changed;
    this.#lifetime = lifetime;
  }

  /** Start or stop asking. */
  run(wanted) {
    if (wanted === this.#running) return;
    this.#running = wanted;
    clearTimeout(this.#timer);
    this.refresh();
  }

  /** Drop the answer, and one that is under way, because the question has changed. */
  restart() {
    this.#subject += 1;
    this.data = this.error = null;
    this.refresh();
  }

  /** Ask again now, or as soon as the question under way has its answer. */
  async refresh() {
    this.#outdated = true;
    if (!this.#running || this.#asking) return;
    clearTimeout(this.#timer);
    this.#asking = true;
    this.#outdated = false;
    const subject = this.#subject;
    const outcome = await this.#ask().then(
      (data) => ({ data, error: null }),
      (error) => ({ error }),
    );
    if (subject === this.#subject) Object.assign(this, outcome);
    this.#asking = false;
    if (this.#running) {
      // A refusal will be repeated, and Home Assistant logs each one.
      const passing = this.error && this.error.code !== "unauthorized";
      const soon = passing ? RETRY : this.#lifetime;
      this.#timer = setTimeout(() => this.refresh(), this.#outdated ? 0 : soon);
    }
    this.#changed();
  }
}

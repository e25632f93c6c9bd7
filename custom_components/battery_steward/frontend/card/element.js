// What the card and the panel share: asking about one battery, drawing, and acting on it.

import { h, icon, render } from "./dom.js";
import { Feed } from "./feed.js";
import { Words } from "./words.js";

export const MINUTE = 60_000;

export const stewardEntity = (entity) => entity?.platform === "battery_steward";

export const notice = (symbol, text) => h("p", { class: "notice" }, icon(symbol), text);

/**
 * An element that shows one battery. A subclass gives `config`, `question()`,
 * which is the fields of the overview command, and `content(view)`.
 */
export class BatteryElement extends HTMLElement {
  /** What the user has opened, picked or pointed at. */
  choices = {};
  overview = this.feed("overview", MINUTE / 2, () => ({
    language: this.#words.language,
    ...this.question(),
  }));
  #hass;
  #words;
  #texts;
  #watched = [];
  #root = this.attachShadow({ mode: "open" });

  /** `texts` are further texts, by language. */
  constructor(texts) {
    super();
    this.#texts = texts;
  }

  get hass() {
    return this.#hass;
  }

  set hass(hass) {
    const old = this.#hass;
    this.#hass = hass;
    const changed = (...keys) => keys.some((key) => hass[key] !== old?.[key]);
    if (changed("entities")) {
      const ours = Object.values(hass.entities).filter(stewardEntity);
      this.#watched = ours.map((entity) => entity.entity_id);
    }
    if (changed("locale", "config", "formatEntityState", "connected")) {
      this.#words = new Words(hass, this.#texts);
      this.draw();
    }
    if (
      old &&
      (changed("entities", "devices", "connected", "locale") ||
        this.#watched.some((id) => hass.states[id] !== old.states[id]))
    ) {
      this.refresh();
    }
  }

  connectedCallback() {
    this.draw();
  }

  disconnectedCallback() {
    this.draw();
  }

  feed(command, lifetime, fields = () => ({})) {
    const ask = () => this.#hass.callWS({ type: `battery_steward/${command}`, ...fields() });
    return new Feed(ask, () => this.draw(), lifetime);
  }

  /** Ask again, because something has changed in Home Assistant. */
  refresh() {
    this.overview.refresh();
  }

  /** Start or stop asking. */
  run(shown) {
    this.overview.run(shown);
  }

  draw() {
    const shown = Boolean(this.isConnected && this.#hass && this.config);
    this.run(shown);
    if (shown) render(this.#root, this.content(this.#view()));
  }

  /** All that a part needs. `absence` says why there is no `bank`, if there is none. */
  #view() {
    const { error } = this.overview;
    const words = this.#words;
    const refused = error && words.knows(`error_${error.code}`);
    const data = refused ? null : this.overview.data;
    let absence = notice("battery-sync-outline", words.say("loading"));
    if (refused) absence = notice("battery-unknown", words.say(`error_${error.code}`));
    if (data) absence = !data.bank && notice("battery-unknown", words.say(`entry_${data.state}`));
    return {
      ...data,
      absence,
      modules: data?.modules?.map((module) => ({
        ...module,
        name: module.name_by_user ?? words.module(module.name),
        own_name: words.module(module.name),
        findings: data.report.findings.filter((finding) => finding.module === module.name),
      })),
      online: data?.online && !error && this.#hass.connected,
      hass: this.#hass,
      config: this.config,
      words,
      choices: this.choices,
      choose: (changes) => this.#choose(changes),
      showEntity: (entityId) => this.#fire("hass-more-info", { entityId }),
      setMode: (option) =>
        this.#act(option, "select", "select_option", { option, entity_id: data.entities.care_mode }),
      lift: (minutes) =>
        this.#act("lift", "battery_steward", "lift_ceiling", {
          config_entry_id: data.config_entry_id,
          duration: { minutes },
        }),
    };
  }

  #choose(changes) {
    Object.assign(this.choices, changes);
    this.draw();
  }

  /** Call an action, during which the button `name` is busy and no other acts. */
  async #act(name, domain, action, fields) {
    // Trying the card out in its editor must not write to the battery.
    if (this.preview || this.choices.busy) return;
    this.#choose({ busy: name });
    try {
      await this.#hass.callService(domain, action, fields);
    } catch {
      // The frontend shows the reason itself, in the user's language.
    }
    await this.overview.refresh();
    this.#choose({ busy: null });
  }

  #fire(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }
}

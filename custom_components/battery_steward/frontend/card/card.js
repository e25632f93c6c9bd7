// The card itself: what it holds, and when it asks and draws again.

import { careSection } from "./care.js";
import { detailsSection } from "./details.js";
import { h, icon, render } from "./dom.js";
import { completed, editorForm } from "./editor.js";
import { Feed } from "./feed.js";
import { modulesSection } from "./modules.js";
import { parallelSection } from "./parallel.js";
import { styles } from "./styles.js";
import { header, summarySection } from "./summary.js";
import { Words } from "./words.js";

const MINUTE = 60_000;

export const stewardEntity = (entity) => entity?.platform === "battery_steward";

export class BatteryStewardCard extends HTMLElement {
  #hass;
  #config;
  #words;
  #watched = [];
  #choices = {};
  #curvesBasis;
  #root = this.attachShadow({ mode: "open" });
  #overview = this.#feed("overview", MINUTE / 2);
  #curves = this.#feed("curves", 5 * MINUTE, () => ({ module: this.#choices.ocvModule }));

  static getConfigForm = editorForm;
  static getStubConfig = () => ({});

  getCardSize = () => 7 + Math.min(this.#overview.data?.modules?.length ?? 4, 7);
  getGridOptions = () => ({ columns: 12, min_columns: 9, rows: "auto" });

  setConfig(config) {
    const bank = this.#config?.config_entry_id;
    this.#config = completed(config);
    if (bank !== this.#config.config_entry_id) {
      for (const feed of [this.#overview, this.#curves]) {
        feed.data = null;
        feed.refresh();
      }
    }
    this.#draw();
  }

  set hass(hass) {
    const old = this.#hass;
    this.#hass = hass;
    const changed = (...keys) => keys.some((key) => hass[key] !== old?.[key]);
    if (changed("entities")) {
      const ours = Object.values(hass.entities).filter(stewardEntity);
      this.#watched = ours.map((entity) => entity.entity_id);
    }
    if (
      changed("entities", "devices", "connected") ||
      this.#watched.some((id) => hass.states[id] !== old.states[id])
    ) {
      this.#overview.refresh();
    }
    if (changed("locale", "config", "formatEntityState", "connected")) {
      this.#words = new Words(hass);
      this.#draw();
    }
  }

  connectedCallback() {
    this.#draw();
  }

  disconnectedCallback() {
    this.#draw();
  }

  #feed(command, lifetime, fields = () => ({})) {
    const ask = () =>
      this.#hass.callWS({
        type: `battery_steward/${command}`,
        config_entry_id: this.#config.config_entry_id || undefined,
        ...fields(),
      });
    return new Feed(ask, () => this.#draw(), lifetime);
  }

  #draw() {
    const shown = Boolean(this.isConnected && this.#hass && this.#config);
    this.#overview.run(shown);
    this.#curves.run(shown && Boolean(this.#choices.details));
    this.#followTarget();
    if (!shown) return;
    render(this.#root, [h("style", {}, styles), h("ha-card", {}, this.#content())]);
  }

  /** The ageing curve is that of the target, and is outdated with it. */
  #followTarget() {
    const { target, floor, temperature } = this.#overview.data?.care ?? {};
    const basis = String([target, floor, temperature, this.#choices.ocvModule]);
    if (basis !== this.#curvesBasis) this.#curves.refresh();
    this.#curvesBasis = basis;
  }

  #content() {
    const { data, error } = this.#overview;
    const { say, knows } = this.#words;
    if (error && knows(`error_${error.code}`)) {
      return notice("battery-unknown", say(`error_${error.code}`));
    }
    if (!data) return notice("battery-sync-outline", say("loading"));

    const view = {
      ...data,
      modules: data.modules?.map((module) => ({ ...module, name: this.#words.module(module) })),
      online: data.online && !error && this.#hass.connected,
      hass: this.#hass,
      config: this.#config,
      words: this.#words,
      choices: this.#choices,
      choose: (changes) => this.#choose(changes),
      showEntity: (entityId) => this.#fire("hass-more-info", { entityId }),
      setMode: (mode) => this.#setMode(mode),
    };
    if (!data.bank) {
      return [header(view), notice("battery-unknown", say(`entry_${data.state}`))];
    }
    const { show_modules, show_parallel, show_details } = this.#config;
    const beside = [
      show_modules && modulesSection(view),
      show_parallel && parallelSection(view),
    ].filter(Boolean);
    return [
      header(view),
      h(
        "div",
        { class: `columns ${view.online ? "" : "stale"}` },
        h("div", { class: "column" }, summarySection(view), careSection(view)),
        beside.length > 0 && h("div", { class: "column" }, beside),
      ),
      show_details && detailsSection(view, this.#curves),
    ];
  }

  #choose(changes) {
    Object.assign(this.#choices, changes);
    this.#draw();
  }

  async #setMode(option) {
    // Trying the card out in its editor must not write to the battery.
    if (this.preview || this.#choices.pendingMode) return;
    this.#choose({ pendingMode: option });
    try {
      const target = { entity_id: this.#overview.data.entities.care_mode };
      await this.#hass.callService("select", "select_option", { option }, target);
    } catch {
      // The frontend shows the reason itself, in the user's language.
    }
    await this.#overview.refresh();
    this.#choose({ pendingMode: null });
  }

  #fire(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }
}

const notice = (name, text) => h("p", { class: "notice" }, icon(name), text);

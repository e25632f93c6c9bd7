// Texts and figures in the user's language and number format.

import { de } from "./texts-de.js";
import { en } from "./texts-en.js";

const TEXTS = { de, en };
const MISSING = "–";
const NUMBER_LOCALES = {
  comma_decimal: "en-US",
  decimal_comma: "de",
  space_comma: "fr",
  quote_decimal: "de-CH",
  none: "en-US",
  system: undefined,
};

export class Words {
  #texts;
  #language;
  #numberFormat;
  #temperatureUnit;
  #clock;
  #formats = new Map();

  constructor(hass) {
    this.#language = hass?.locale?.language ?? "en";
    this.#texts = TEXTS[this.#language.split("-")[0]] ?? en;
    this.#numberFormat = hass?.locale?.number_format;
    this.#temperatureUnit = hass?.config?.unit_system.temperature ?? "°C";
    this.#clock = {
      timeZone: hass?.locale?.time_zone === "server" ? hass.config.time_zone : undefined,
      hourCycle: { 12: "h12", 24: "h23" }[hass?.locale?.time_format],
    };
  }

  knows = (key) => key in this.#texts;

  say = (key, values = {}) =>
    this.#texts[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);

  number(value, digits = 0) {
    if (!this.#formats.has(digits)) {
      const chosen = this.#numberFormat;
      const locale =
        chosen in NUMBER_LOCALES ? NUMBER_LOCALES[chosen] : this.#language;
      const format = new Intl.NumberFormat(locale, {
        minimumFractionDigits: digits,
        maximumFractionDigits: digits,
        useGrouping: chosen !== "none",
        signDisplay: "negative",
      });
      this.#formats.set(digits, format);
    }
    if (value == null) return MISSING;
    return this.#formats.get(digits).format(value).replace("-", "−");
  }

  measure = (value, unit, digits = 0) =>
    value == null ? MISSING : `${this.number(value, digits)}\u00a0${unit}`;

  percent = (value) => this.measure(value, "%");

  energy = (value) => this.measure(value, "kWh", 1);

  current = (value) => this.measure(value, "A", Math.abs(value) < 9.95 ? 1 : 0);

  power = (watts) =>
    Math.abs(watts) < 999.5
      ? this.measure(watts, "W")
      : this.measure(watts / 1000, "kW", 1);

  temperature(celsius) {
    const unit = this.#temperatureUnit;
    const converted = celsius != null && unit === "°F";
    return this.measure(converted ? celsius * 1.8 + 32 : celsius, unit);
  }

  /** Health that is our estimate is marked as such. */
  health = ({ soh, soh_estimated }) => `${soh_estimated ? "≈" : ""}${this.percent(soh)}`;

  module = ({ name, name_by_user }) =>
    name_by_user ?? name.replace(/^Module(?= )/, this.say("column_module"));

  moment = (iso) =>
    new Date(iso).toLocaleString(this.#language, {
      weekday: "short",
      day: "numeric",
      month: "short",
      hour: "numeric",
      minute: "2-digit",
      ...this.#clock,
    });

  day = (iso) =>
    new Date(iso).toLocaleDateString(this.#language, {
      weekday: "short",
      day: "numeric",
      month: "short",
      ...this.#clock,
    });
}

/** For the places where the frontend hands a card no `hass`. */
export const pageWords = () =>
  new Words(document.querySelector("home-assistant")?.hass);

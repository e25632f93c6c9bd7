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
  language;
  #texts;
  #numberFormat;
  #temperatureUnit;
  #homeZone;
  #clock;
  #formats = new Map();

  /** `moreTexts` are further texts, by language. */
  constructor(hass, moreTexts = {}) {
    this.language = hass?.locale?.language ?? "en";
    const spoken = Object.keys(TEXTS).find((key) => key === this.language.split("-")[0]) ?? "en";
    this.#texts = { ...TEXTS[spoken], ...moreTexts[spoken] };
    this.#homeZone = hass?.config?.time_zone;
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

  number(value, digits = 0, currency = undefined) {
    const key = `${digits}${currency}`;
    if (!this.#formats.has(key)) {
      const chosen = this.#numberFormat;
      const locale =
        chosen in NUMBER_LOCALES ? NUMBER_LOCALES[chosen] : this.language;
      const format = new Intl.NumberFormat(locale, {
        minimumFractionDigits: digits,
        maximumFractionDigits: digits,
        useGrouping: chosen !== "none",
        signDisplay: "negative",
        ...(currency && { style: "currency", currency }),
      });
      this.#formats.set(key, format);
    }
    if (value == null) return MISSING;
    return this.#formats.get(key).format(value).replace("-", "−");
  }

  measure = (value, unit, digits = 0) =>
    value == null ? MISSING : `${this.number(value, digits)}\u00a0${unit}`;

  percent = (value) => this.measure(value, "%");

  energy = (value) => this.measure(value, "kWh", 1);

  /** An energy with its uncertainty, which is never rounded to nothing. */
  capacity = ({ kwh, uncertainty }) =>
    `${this.number(kwh, 1)}\u00a0±\u00a0${this.energy(Math.max(uncertainty, 0.1))}`;

  // "3,279 mV" beside "3.279 V" is easily misread.
  millivolts = (volts) => (volts >= 1 ? this.measure(volts, "V", 2) : this.measure(volts && 1000 * volts, "mV"));

  cellVoltage = (volts) => this.measure(volts, "V", 3);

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

  /** Health that is our estimate, or only a lower bound, is marked as such. */
  health({ soh, soh_estimated, soh_at_least }) {
    if (soh == null && soh_at_least != null) return `≥\u00a0${this.percent(Math.floor(soh_at_least))}`;
    return `${soh_estimated ? "≈\u00a0" : ""}${this.percent(soh)}`;
  }

  /** The same in words, with where the figure comes from. */
  healthInWords({ soh, soh_estimated, soh_uncertainty, soh_at_least }) {
    const least = soh_at_least != null && this.say("soh_at_least", { soh: this.percent(Math.floor(soh_at_least)) });
    const source = soh_estimated ? "soh_estimated" : "soh_reported";
    const margin = soh_uncertainty == null ? "" : `${this.number(soh)}\u00a0±\u00a0`;
    const figure = `${margin}${this.percent(soh_uncertainty == null ? soh : Math.ceil(soh_uncertainty))}`;
    return [soh != null && this.say(source, { soh: figure }), least].filter(Boolean).join("; ");
  }

  module = (name) => name.replace(/^Module(?= )/, this.say("column_module"));

  moment = (iso) =>
    new Date(iso).toLocaleString(this.language, {
      weekday: "short",
      day: "numeric",
      month: "short",
      hour: "numeric",
      minute: "2-digit",
      ...this.#clock,
    });

  day = (iso) =>
    new Date(iso).toLocaleDateString(this.language, {
      weekday: "short",
      day: "numeric",
      month: "short",
      ...this.#clock,
    });

  /** `month` is as in "2026-05". */
  month = (month, length = "long") =>
    new Date(`${month}-15`).toLocaleDateString(this.language, { month: length, year: "numeric" });

  now = () =>
    new Date().toLocaleString(this.language, { dateStyle: "long", timeStyle: "short", ...this.#clock });

  /** Give the minutes since midnight where the battery stands. */
  minuteAtHome() {
    const options = { timeZone: this.#homeZone, timeStyle: "short", hourCycle: "h23" };
    const [hour, minute] = new Date().toLocaleTimeString("en-GB", options).split(":");
    return 60 * hour + Number(minute);
  }
}

/** For the places where the frontend hands a card no `hass`. */
export const pageWords = () =>
  new Words(document.querySelector("home-assistant")?.hass);

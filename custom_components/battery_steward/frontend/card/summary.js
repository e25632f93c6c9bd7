// The battery at a glance: its charge level against its charge limit.

import { h, icon, share } from "./dom.js";
import { bestLeftAlone, explanation, toneOf } from "./explanation.js";

const IDLE_WATTS = 20;
const LOW_SOC = 15;

export const flowOf = (watts) => {
  if (Math.abs(watts ?? 0) < IDLE_WATTS) return "idle";
  return watts > 0 ? "discharging" : "charging";
};

export const hasHealth = ({ soh, soh_at_least }) => (soh ?? soh_at_least) != null;

const FLOW_ICONS = {
  charging: "battery-arrow-up",
  discharging: "battery-arrow-down",
  idle: "pause-circle-outline",
};

/** A figure that opens its entity's dialog, if it has an entity. */
export function figure(view, entityId, attributes, ...children) {
  if (!entityId) return h("span", attributes, children);
  const on = { click: () => view.showEntity(entityId) };
  return h("button", { ...attributes, on }, children);
}

export function statusChip(view) {
  const { care, entities, hass, words } = view;
  if (!view.online) {
    return h("span", { class: "chip bad" }, icon("lan-disconnect"), words.say("offline"));
  }
  const state = hass.states[entities.care_status];
  if (!state) return null;
  const text = hass.formatEntityState(state, care.status);
  return figure(view, entities.care_status, { class: `chip ${toneOf(care.status)}` }, text);
}

export function summarySection(view) {
  const { bank, entities, words } = view;
  const soc = [words.number(bank.soc), h("small", {}, "%")];
  const label = `${words.say("soc")} ${words.percent(bank.soc)}`;
  return h(
    "section",
    { class: "summary" },
    h(
      "div",
      { class: "hero" },
      figure(view, entities.soc, { class: "soc", "aria-label": label }, soc),
      h("div", { class: "beside" }, flow(view), facts(view)),
    ),
    gauge(view),
    explanation(view),
  );
}

export const flowText = ({ bank, words }) =>
  words.say(flowOf(bank.power), { power: words.power(Math.abs(bank.power)) });

function flow(view) {
  const { bank } = view;
  if (bank.power == null) return null;
  const kind = flowOf(bank.power);
  const attributes = { class: `flow ${kind}` };
  return figure(view, view.entities.power, attributes, icon(FLOW_ICONS[kind]), flowText(view));
}

function facts(view) {
  const { bank, report, words } = view;
  const measured = report.measured_capacity;
  const fact = (key, symbol, text, inWords = `${words.say(key)} ${text}`) =>
    figure(view, view.entities[key], { title: inWords, "aria-label": inWords }, icon(symbol), text);
  return h(
    "div",
    { class: "facts" },
    hasHealth(bank) && fact("soh", "heart-outline", words.health(bank), words.healthInWords(bank)),
    bank.temperature != null && fact("temperature", "thermometer", words.temperature(bank.temperature)),
    measured
      ? fact("measured_capacity", "battery-outline", words.energy(measured.kwh))
      : bank.usable_capacity != null && fact("usable_capacity", "battery-outline", words.energy(bank.usable_capacity)),
  );
}

/** The charge level as a bar, with the limit above it and the recommended one below. */
export function gauge({ bank, care, report, words }) {
  // In the other modes the limit is the recommended one, or differs from it on purpose.
  const recommend = ["observe", "manual"].includes(care.mode) && care.target !== care.limit && !bestLeftAlone(care, report);
  const marks = { limit: care.limit, target: recommend ? care.target : null };
  // Shifted by its own share of its width, a label covers its mark and stays inside.
  const label = (kind) =>
    marks[kind] != null &&
    h(
      "div",
      { class: "labels" },
      h(
        "span",
        {
          class: kind,
          title: words.say(`about_${kind}`),
          style: `left:${share(marks[kind])};translate:-${share(marks[kind])}`,
        },
        `${words.say(kind)} `,
        h("b", {}, words.percent(marks[kind])),
        kind === "target" && care.need_guessed && ` ${words.say("guess")}`,
      ),
    );
  const mark = (kind) =>
    marks[kind] != null && h("div", { class: `mark ${kind}`, style: `left:${share(marks[kind])}` });
  const low = bank.soc != null && bank.soc < LOW_SOC;
  return h(
    "div",
    { class: "gauge" },
    label("limit"),
    h(
      "div",
      { class: "scale", "aria-hidden": "true" },
      h(
        "div",
        { class: "track" },
        h("div", { class: `fill ${low ? "low" : ""}`, style: `width:${share(bank.soc ?? 0)}` }),
        h("div", { class: "barred", style: `left:${share(care.limit ?? 100)}` }),
      ),
      mark("target"),
      mark("limit"),
    ),
    label("target"),
  );
}

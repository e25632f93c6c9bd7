// The bank at a glance: its SOC against floor, target and limit.

import { h, icon, share } from "./dom.js";
import { explanation, toneOf } from "./explanation.js";

const IDLE_WATTS = 20;
const LOW_SOC = 15;

export const flowOf = (watts) => {
  if (Math.abs(watts ?? 0) < IDLE_WATTS) return "idle";
  return watts > 0 ? "discharging" : "charging";
};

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

export function header(view) {
  const title = h("h2", {}, view.config.title || view.name);
  return h("header", {}, title, view.bank && statusChip(view));
}

function statusChip(view) {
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
    h("p", { class: "why" }, explanation(view)),
  );
}

function flow(view) {
  const { bank, words } = view;
  if (bank.power == null) return null;
  const kind = flowOf(bank.power);
  const text = words.say(kind, { power: words.power(Math.abs(bank.power)) });
  const attributes = { class: `flow ${kind}` };
  return figure(view, view.entities.power, attributes, icon(FLOW_ICONS[kind]), text);
}

function facts(view) {
  const { bank, words } = view;
  const fact = (key, symbol, format) =>
    bank[key] != null &&
    figure(
      view,
      view.entities[key],
      { title: words.say(key), "aria-label": `${words.say(key)} ${format(bank[key])}` },
      icon(symbol),
      format(bank[key]),
    );
  return h(
    "div",
    { class: "facts" },
    fact("soh", "heart-outline", () => words.health(bank)),
    fact("temperature", "thermometer", (value) => words.temperature(value)),
    fact("usable_capacity", "battery-outline", words.energy),
  );
}

function gauge({ bank, care, words }) {
  const marks = (...kinds) =>
    kinds
      .filter((kind) => care[kind] != null)
      .map((kind) => ({ kind, at: Math.min(care[kind], 100) }))
      .sort((a, b) => a.at - b.at);
  const label = ({ kind }) =>
    h(
      "span",
      { class: kind, title: words.say(`about_${kind}`) },
      `${words.say(kind)} `,
      h("b", {}, words.percent(care[kind])),
    );
  const low = bank.soc != null && bank.soc < LOW_SOC;
  return h(
    "div",
    { class: "gauge" },
    labelRow(marks("limit"), label),
    h(
      "div",
      { class: "scale", "aria-hidden": "true" },
      h(
        "div",
        { class: "track" },
        h("div", { class: `fill ${low ? "low" : ""}`, style: `width:${share(bank.soc ?? 0)}` }),
        h("div", { class: "barred", style: `left:${share(care.limit ?? 100)}` }),
      ),
      marks("floor", "target", "limit").map(({ kind, at }) =>
        h("div", { class: `mark ${kind}`, style: `left:${share(at)}` }),
      ),
    ),
    labelRow(marks("floor", "target"), label),
  );
}

// Each label is centred on its mark. The gaps shrink where labels would collide
// or leave the card, so that nothing has to be measured.
function labelRow(marks, label) {
  const stops = [0, ...marks.map(({ at }) => at), 100];
  const gap = (index) => {
    const labelsBeside = (index > 0) + (index < marks.length);
    const span = share(stops[index + 1] - stops[index]);
    return h("i", { style: `flex-basis:calc(${span} - ${labelsBeside} * var(--half))` });
  };
  return h(
    "div",
    { class: "labels" },
    marks.map((mark, index) => [gap(index), label(mark)]),
    marks.length > 0 && gap(marks.length),
  );
}

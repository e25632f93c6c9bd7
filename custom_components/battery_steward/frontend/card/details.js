// What opens below the card: the ageing rate and a module's OCV curve.

import { chart, valueAt } from "./chart.js";
import { h, icon } from "./dom.js";

// The steep ends would flatten the part of an OCV curve that is worth seeing.
const PLATEAU = [5, 99];

export function detailsSection(view, curves) {
  const open = Boolean(view.choices.details);
  return [
    h(
      "button",
      {
        class: "disclosure",
        "aria-expanded": String(open),
        on: { click: () => view.choose({ details: !open }) },
      },
      view.words.say("details"),
      icon("chevron-down"),
    ),
    open && h("div", { class: "columns details" }, charts(view, curves)),
  ];
}

function charts(view, { data, error }) {
  if (!data) return hint(view, error ? "no_curves" : "loading");
  return [ageing(view, data.ageing), ocv(view, data.ocv)].map((content) =>
    h("div", { class: "column" }, content),
  );
}

const hint = ({ words }, key) => h("p", { class: "hint" }, words.say(key));

const pointer = ({ choices, choose, words }, name) => ({
  words,
  cursor: choices[name],
  point: (soc) => choose({ [name]: soc }),
});

function ageing(view, curve) {
  const { care, words } = view;
  if (!curve) return hint(view, "no_ageing");
  return chart({
    title: words.say("ageing_title", { temperature: words.temperature(curve.temperature) }),
    lines: [{ kind: "main", label: words.say("ageing_line"), points: curve.points }],
    marker: care.target == null ? null : { soc: care.target, label: words.say("target") },
    shadeBelow: care.floor,
    range: [0, Math.max(...curve.points.map(([, rate]) => rate))],
    format: (rate) => words.say("a_year", { rate: words.measure(rate, "%", 2) }),
    ...pointer(view, "ageingCursor"),
  });
}

function ocv(view, curves) {
  const { words } = view;
  const modules = view.modules.filter(({ id }) => curves?.modules.includes(id));
  const module = modules.find(({ id }) => id === curves.module);
  if (!module) return hint(view, "no_ocv");
  const { corrected, raw, in_use, source } = curves;
  const adopted = corrected?.every(([soc, volts]) => Math.abs(volts - valueAt(in_use, soc)) < 0.001);
  const lines = [
    { kind: "main", label: words.say("ocv_corrected"), points: corrected },
    { kind: "raw", label: words.say("ocv_raw"), points: raw },
    { kind: corrected ? "plain" : "main", label: words.say(`ocv_${source}`), points: !adopted && in_use },
  ].filter(({ points }) => points?.length);
  return [
    chart({
      title: words.say("ocv_title"),
      lines,
      range: PLATEAU.map((soc) => valueAt(in_use, soc)),
      marker: module.soc == null ? null : { soc: module.soc, label: words.say("now") },
      format: (volts) => words.measure(volts, "V", 3),
      ...pointer(view, "ocvCursor"),
    }),
    !corrected && source !== "learned" && hint(view, "ocv_not_learned"),
    modules.length > 1 && modulePicker(view, modules, module),
  ];
}

function modulePicker({ choose, words }, modules, chosen) {
  return h(
    "select",
    {
      "aria-label": words.say("column_module"),
      on: { change: ({ target }) => choose({ ocvModule: target.value }) },
    },
    modules.map(({ id, name }) => h("option", { value: id, selected: id === chosen.id }, name)),
  );
}

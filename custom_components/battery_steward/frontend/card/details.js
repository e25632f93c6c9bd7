// What opens below the card: ageing, a module's OCV curve, and how the modules share current.

import { ageingChart } from "./ageing.js";
import { chart, levelAxis, valueAt } from "./chart.js";
import { h, icon } from "./dom.js";
import { sharingTable } from "./modules.js";
import { parallelIsWrong, parallelSection } from "./parallel.js";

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
    open && h("div", { class: "columns details" }, charts(view, curves), sharing(view)),
  ];
}

const hint = ({ words }, key) => h("p", { class: "hint" }, words.say(key));

function charts(view, { data, error }) {
  if (!data) return h("div", { class: "column" }, hint(view, error ? "no_curves" : "loading"));
  const ageing = data.ageing ? [ageingChart(view, data.ageing), hint(view, "ageing_note")] : hint(view, "no_ageing");
  return [ageing, ocv(view, data.ocv)].map((content) => h("div", { class: "column" }, content));
}

function sharing(view) {
  const { show_modules, show_parallel } = view.config;
  const table = show_modules && sharingTable(view);
  const verdict = show_parallel && !parallelIsWrong(view) && parallelSection(view);
  if (!table && !verdict) return null;
  return h(
    "div",
    { class: "column" },
    table && [h("b", {}, view.words.say("sharing_title")), hint(view, "sharing_note"), table],
    verdict,
  );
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
    chart(view, {
      name: "ocvCursor",
      title: words.say("ocv_title"),
      unit: words.say("ocv_unit"),
      across: levelAxis(words),
      lines,
      range: PLATEAU.map((soc) => valueAt(in_use, soc)),
      marker: module.soc ?? 50,
      readout: (soc) => `${words.percent(soc)}: ${words.cellVoltage(valueAt(lines[0].points, soc))}`,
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

// The modules with their cells.

import { h, share } from "../card/dom.js";
import { lookOf } from "../card/health.js";
import { hasHealth } from "../card/summary.js";
import { anyHas, levelColumn, moduleTable } from "../card/table.js";
import { hint, sheet } from "./sheet.js";

// Volts from the middle that fill a bar. On a finer scale sound cells would look uneven.
const FINEST_SCALE = 0.03;

export function cellsSection(view) {
  const { bank, modules, words } = view;
  const column = (present, heading, cell) => present && { heading: words.say(heading), cell };
  const columns = {
    level: levelColumn(view),
    health: column(modules.some(hasHealth), "soh", (module) => h("span", { title: words.healthInWords(module) }, words.health(module))),
    temperature: column(anyHas(modules, "temperature"), "column_temperature", ({ temperature }) => words.temperature(temperature)),
    spread: column(anyHas(modules, "cell_spread"), "cell_spread", ({ cell_spread }) => words.millivolts(cell_spread)),
  };
  let note = bank.cell_spread == null ? "no_cells" : "only_extremes";
  if (modules.some(({ cell_voltages }) => cell_voltages?.length)) note = "cells_note";
  return sheet(
    view,
    "cells",
    moduleTable(view, { name: "checkup", overview: true, columns, underRow: (module) => underRow(words, module) }),
    hint(words.say(note, { spread: words.millivolts(bank.cell_spread) })),
  );
}

function underRow(words, module) {
  const { cell_max, cell_min, cell_voltages: cells, cycles, serial, soh, soh_at_least, soh_uncertainty } = module;
  const notes = [
    // Findings call a module by its own name.
    module.name_by_user && module.own_name,
    module.cell_spread != null &&
      words.say("cell_range", { from: words.number(cell_min, 3), to: words.cellVoltage(cell_max) }),
    cycles != null && words.say("cycle_count", { count: words.number(cycles) }),
    soh_uncertainty != null &&
      words.say("health_margin", { soh: words.number(soh), margin: words.percent(Math.ceil(soh_uncertainty)) }),
    soh != null && soh_at_least != null && words.say("seen_at_least", { soh: words.percent(Math.floor(soh_at_least)) }),
  ].filter(Boolean);
  if (notes.length === 0 && !serial) return null;
  return h(
    "div",
    { class: "cell-line" },
    cells?.length > 0 && cellBars(words, module),
    h(
      "span",
      { class: "hint" },
      notes.join(" · "),
      serial && h("span", { class: "print-only" }, `${notes.length ? " · " : ""}${words.say("serial", { serial })}`),
    ),
  );
}

/** A bar for each cell, up or down from the module's median. */
function cellBars(words, { cell_voltages: cells, findings }) {
  const median = [...cells].sort((a, b) => a - b)[cells.length >> 1];
  const offsets = cells.map((volts) => volts - median);
  const scale = Math.max(FINEST_SCALE, ...offsets.map(Math.abs));
  const bar = (offset, index) => {
    const length = share((45 * Math.abs(offset)) / scale);
    const style = `${offset < 0 ? "top" : "bottom"}:calc(50% - 1px);height:calc(${length} + 2px)`;
    // Cells spread near full and empty anyway, so only a finding colours one.
    const finding = findings.find(({ cell }) => cell === index + 1);
    const title = words.say("cell", { number: index + 1, voltage: words.cellVoltage(cells[index]) });
    return h("div", { title }, h("i", { class: finding && lookOf(finding.severity)[0], style }));
  };
  return h("div", { class: `cells ${cells.length > 32 ? "dense" : ""}`, "aria-hidden": "true" }, offsets.map(bar));
}

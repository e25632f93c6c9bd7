// A table with a row for each module, which folds when it is long.

import { h, icon, share } from "./dom.js";
import { gravestFirst, lookOf } from "./health.js";
import { figure } from "./summary.js";

const FOLDED_ROWS = 6;

/**
 * `columns` is { key: { heading, cell(module) } }, and a column that is false is left out.
 * `name` keeps apart whether each table is unfolded. `underName` and `underRow` give
 * more about a module. Folded rows are only hidden, so that they print.
 */
export function moduleTable(view, { name, columns, underName, underRow, overview }) {
  const { modules, choices, words } = view;
  const present = Object.entries(columns).filter(([, column]) => column);
  // A lone module's charge level is the battery's, which is shown already.
  if (modules.length === 0 || (modules.length === 1 && present.length <= 1)) return null;
  const foldable = modules.length > FOLDED_ROWS + 2;
  const folded = foldable && !choices[name];
  const inSight = folded ? mostNotable(modules) : modules;
  const rows = (module) => {
    const more = module.online && underRow?.(module);
    return h(
      "tbody",
      { class: `${module.online ? "" : "away"} ${inSight.includes(module) ? "" : "print-only"}` },
      h(
        "tr",
        {},
        h("th", { scope: "row" }, moduleName(view, module), module.online ? underName?.(module) : offline(words)),
        present.map(([, { cell }]) => h("td", {}, cell(module))),
      ),
      more && h("tr", { class: "under" }, h("td", { colspan: present.length + 1 }, more)),
    );
  };
  return h(
    "section",
    { class: `modules ${name}` },
    foldable && overview && levelBars(view),
    h(
      "table",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          h("th", { scope: "col" }, words.say("column_module")),
          present.map(([key, { heading }]) => h("th", { scope: "col", class: `of-${key}` }, heading)),
        ),
      ),
      (view.config.printable ? modules : inSight).map(rows),
    ),
    foldable &&
      h(
        "button",
        {
          class: "more screen-only",
          "aria-expanded": String(!folded),
          on: { click: () => view.choose({ [name]: folded }) },
        },
        words.say(folded ? "show_all" : "show_fewer", { count: modules.length }),
      ),
  );
}

export const anyHas = (modules, key) => modules.some((module) => module[key] != null);

/** A value over a bar that is `filled` in percent, with a `tick` and a `note` if given. */
export const meter = (value, { filled, kind, tick, note }) => [
  h("div", { class: "value" }, value),
  h(
    "div",
    { class: "meter", "aria-hidden": "true" },
    h("div", { class: kind, style: `width:${share(filled ?? 0)}` }),
    tick != null && h("i", { style: `left:${share(tick)}` }),
  ),
  note && h("div", { class: "note" }, note),
];

export const levelColumn = ({ modules, words }) =>
  anyHas(modules, "soc") && {
    heading: words.say("soc"),
    cell: ({ soc, soc_estimated }) =>
      meter(words.percent(soc), { filled: soc, note: soc_estimated && words.say("estimated") }),
  };

const offline = (words) => h("div", { class: "facts" }, h("span", {}, icon("lan-disconnect"), words.say("offline")));

const worstLook = ({ findings }) => findings.length > 0 && lookOf(gravestFirst(findings)[0].severity);

function moduleName(view, module) {
  const look = worstLook(module);
  const messages = module.findings.map(({ message }) => message).join(" ");
  return h(
    "div",
    { class: "value" },
    figure(view, module.entity_id, { class: "name", title: module.name }, module.name),
    look && h("span", { class: `flag ${look[0]}`, role: "img", title: messages }, icon(look[1])),
  );
}

/** Pick those in trouble, then those furthest from the mean, and keep their order. */
function mostNotable(modules) {
  const socs = modules.map(({ soc }) => soc).filter((soc) => soc != null);
  const mean = socs.reduce((sum, soc) => sum + soc, 0) / (socs.length || 1);
  const notability = ({ online, excluded, findings, soc }) => {
    if (findings.some(({ severity }) => severity === "act")) return 200;
    if (!online || excluded || findings.length > 0) return 100;
    // In steps of two points, so that rows do not swap at every tick of a reading.
    return Math.floor(Math.abs((soc ?? mean) - mean) / 2);
  };
  const picked = [...modules].sort((a, b) => notability(b) - notability(a)).slice(0, FOLDED_ROWS);
  return modules.filter((module) => picked.includes(module));
}

/** One thin bar for every module's charge level, so that a folded table hides none. */
function levelBars({ modules, words }) {
  if (!anyHas(modules, "soc")) return null;
  const bar = (module) =>
    h(
      "div",
      { title: `${module.name}: ${words.percent(module.soc)}` },
      h("div", {
        class: worstLook(module)[0] ?? (module.excluded && "warn"),
        style: `height:${share(module.soc ?? 0)}`,
      }),
    );
  return h("div", { class: "levels screen-only", "aria-hidden": "true" }, modules.map(bar));
}

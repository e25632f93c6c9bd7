// The table of modules.

import { h, icon, share } from "./dom.js";
import { figure, flowOf } from "./summary.js";

const FOLDED_ROWS = 6;

export function modulesSection(view) {
  const { modules, choices, words } = view;
  if (modules.length === 0) return null;
  const foldable = modules.length > FOLDED_ROWS + 2;
  const folded = foldable && !choices.allModules;
  const columns = columnsFor(view);
  const heading = (key) => {
    const text = words.say(`column_${key === "power" ? flowOf(view.bank.power) : key}`);
    return h("th", { scope: "col", class: `of-${key}` }, text);
  };
  const row = (module) =>
    h(
      "tr",
      { class: module.online ? null : "away" },
      nameCell(view, module),
      Object.values(columns).map((cell) => h("td", {}, cell(module))),
    );
  return h(
    "section",
    { class: "modules" },
    foldable && skyline(view),
    h(
      "table",
      {},
      h("thead", {}, h("tr", {}, ["module", ...Object.keys(columns)].map(heading))),
      h("tbody", {}, (folded ? mostNotable(modules) : modules).map(row)),
    ),
    foldable &&
      h(
        "button",
        {
          class: "more",
          "aria-expanded": String(!folded),
          on: { click: () => view.choose({ allModules: folded }) },
        },
        words.say(folded ? "show_all" : "show_fewer", { count: modules.length }),
      ),
  );
}

/** Pick those in trouble, then those furthest from the mean, and keep their order. */
function mostNotable(modules) {
  const socs = modules.map(({ soc }) => soc).filter((soc) => soc != null);
  const mean = socs.reduce((sum, soc) => sum + soc, 0) / (socs.length || 1);
  // In steps of two points, so that rows do not swap at every tick of a reading.
  const notability = ({ online, excluded, soc }) =>
    !online || excluded ? 100 : Math.floor(Math.abs((soc ?? mean) - mean) / 2);
  const picked = [...modules]
    .sort((a, b) => notability(b) - notability(a))
    .slice(0, FOLDED_ROWS);
  return modules.filter((module) => picked.includes(module));
}

/** One thin bar for every module's SOC, so that a folded table hides nothing. */
function skyline({ modules, words }) {
  if (modules.every(({ soc }) => soc == null)) return null;
  const bar = ({ name, soc, excluded }) =>
    h(
      "div",
      { title: `${name}: ${words.percent(soc)}` },
      h("div", { class: excluded && "over", style: `height:${share(soc ?? 0)}` }),
    );
  return h("div", { class: "skyline", "aria-hidden": "true" }, modules.map(bar));
}

/** Give a function for each column that some module has a value for. */
function columnsFor({ bank, modules, parallel, config, words }) {
  const any = (key) => modules.some((module) => module[key] != null);
  const sizes = modules.flatMap((module) => [module.power, module.target_power]);
  const fullPower = 1.1 * Math.max(200, ...sizes.map((watts) => Math.abs(watts ?? 0)));
  // The heading names the direction, so only a module that goes against it is negative.
  const sign = flowOf(bank.power) === "charging" ? -1 : 1;
  const format = (watts) =>
    fullPower < 10_000
      ? words.measure(watts && sign * watts, "W")
      : words.measure(watts && (sign * watts) / 1000, "kW", 1);
  const columns = {
    soc: any("soc") && ((module) => socCell(module, words)),
    power:
      (any("power") || any("target_power")) &&
      ((module) => powerCell(module, fullPower, format, words)),
    circulating:
      config.show_parallel &&
      parallel &&
      any("circulating") &&
      ((module) => circulatingCell(module, words)),
  };
  return Object.fromEntries(Object.entries(columns).filter(([, cell]) => cell));
}

function nameCell(view, module) {
  const { words } = view;
  const fact = (key, symbol, text) =>
    module[key] != null &&
    h(
      "span",
      { role: "img", title: words.say(key), "aria-label": `${words.say(key)} ${text}` },
      icon(symbol),
      text,
    );
  const facts = module.online
    ? [
        fact("soh", "heart-outline", words.health(module)),
        fact("temperature", "thermometer", words.temperature(module.temperature)),
      ]
    : h("span", {}, icon("lan-disconnect"), words.say("offline"));
  return h(
    "th",
    { scope: "row" },
    figure(view, module.entity_id, { class: "name", title: module.name }, module.name),
    h("div", { class: "facts" }, facts),
  );
}

function socCell({ soc, soc_estimated }, words) {
  const note = soc_estimated && words.say("estimated");
  return cell(words.percent(soc), soc, "", null, note);
}

function powerCell({ power, target_power: target, isolated }, fullPower, format, words) {
  if (isolated) return cell(format(power), 0, "", null, words.say("isolated"));
  const size = (watts) => (watts == null ? null : (100 * Math.abs(watts)) / fullPower);
  const note = target != null && words.say("aim", { power: format(target) });
  return cell(format(power), size(power), flowOf(power), size(target), note);
}

function circulatingCell({ circulating, allowance, excluded }, words) {
  if (circulating == null) return cell(words.current(null));
  const size = Math.abs(circulating);
  const used = allowance > 0 ? (100 * size) / allowance : 100;
  const note = words.say("of", { current: words.current(Math.max(allowance, 0)) });
  const value = [excluded && icon("alert"), words.current(size)];
  return cell(value, used, excluded ? "over" : "within", null, note);
}

function cell(value, filled, kind, tick, note) {
  return [
    h("div", { class: "value" }, value),
    h(
      "div",
      { class: "meter", "aria-hidden": "true" },
      h("div", { class: kind, style: `width:${share(filled ?? 0)}` }),
      tick != null && h("i", { style: `left:${share(tick)}` }),
    ),
    h("div", { class: "note" }, note),
  ];
}

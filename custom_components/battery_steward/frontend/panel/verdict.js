// The panel's first section: the verdict, its findings, the main figures and what was checked.

import { h, icon } from "../card/dom.js";
import { silence } from "../card/explanation.js";
import { gravestFirst, healthOf, lookOf, repairsSection } from "../card/health.js";
import { figure, flowText, hasHealth } from "../card/summary.js";

export function verdictSection(view) {
  const { report, words } = view;
  const health = healthOf(view);
  const [tone, symbol] = lookOf(health);
  return h(
    "section",
    { class: "sheet wide verdict-sheet" },
    h(
      "div",
      { class: `headline ${tone}` },
      icon(symbol),
      h(
        "div",
        {},
        h("p", { class: "hint screen-only" }, view.name),
        h("h2", {}, words.say(`health_${health}`)),
        !view.online && h("p", {}, silence(view)),
      ),
    ),
    h("div", { class: "figures" }, figures(view)),
    (report.findings.length > 0 || view.repairs.length > 0) &&
      h("div", { class: "findings" }, gravestFirst(report.findings).map((one) => finding(words, one)), repairsSection(view)),
    view.online && checks(view),
  );
}

function finding(words, { severity, message, source }) {
  const [tone, symbol] = lookOf(severity);
  return h(
    "p",
    { class: `banner finding ${tone}` },
    h("ha-icon", { icon: `mdi:${symbol}`, role: "img", title: words.say(`severity_${severity}`) }),
    h("span", {}, message, source && h("small", { class: "print-only" }, words.say("source", { source }))),
  );
}

function figures(view) {
  const { bank, care, entities, words } = view;
  const lines = (key, value, note) => [
    h("span", { class: "hint" }, words.say(key)),
    h("b", {}, value),
    note && h("span", { class: "hint" }, note),
  ];
  const tile = (key, ...texts) => figure(view, entities[key], { class: "tile" }, lines(key, ...texts));
  // The modes are at the end of the page, which is a long way on a phone.
  const showModes = ({ currentTarget }) =>
    currentTarget.getRootNode().querySelector(".limit-sheet").scrollIntoView({ behavior: "smooth", block: "center" });
  let source = bank.soh_estimated ? "estimated" : "reported";
  if (bank.soh == null) source = "lower_bound";
  return [
    tile("soc", words.percent(bank.soc), bank.power != null && flowText(view)),
    hasHealth(bank) && tile("soh", words.health(bank), words.say(source)),
    bank.temperature != null && tile("temperature", words.temperature(bank.temperature)),
    bank.cycles != null && tile("cycles", words.number(bank.cycles)),
    care.has_limit &&
      h(
        "button",
        { class: "tile to-modes", on: { click: showModes } },
        lines("limit", words.percent(care.limit), [words.say(`mode_${care.mode}`), icon("chevron-down")]),
      ),
  ];
}

/** Give the checks that cannot be ticked off beside a finding. */
function checksOf({ alarm, check, kind }) {
  if (kind === "module_hot" || alarm?.endsWith("_temperature")) return [check, "temperature"];
  return alarm?.startsWith("cell_") ? [check, "cells"] : [check];
}

function checks({ choices, choose, report, words }) {
  const { checked, not_checked, findings } = report;
  const open = choices.notChecked ?? report.health == null;
  const passed = checked.filter((kind) => !findings.some((finding) => checksOf(finding).includes(kind)));
  return h(
    "div",
    { class: "checks" },
    passed.length > 0 &&
      h(
        "ul",
        { class: "passed" },
        h("li", {}, words.say("passed")),
        passed.map((kind) => h("li", {}, icon("check"), words.say(`check_${kind}`))),
      ),
    not_checked.length > 0 && [
      h(
        "button",
        { class: "fold", "aria-expanded": String(open), on: { click: () => choose({ notChecked: !open }) } },
        words.say("not_checked", { count: not_checked.length }),
        icon("chevron-down"),
      ),
      h(
        "ul",
        { class: `unchecked hint ${open ? "" : "print-only"}` },
        [...new Set(not_checked.map(({ message }) => message))].map((message) => h("li", {}, message)),
      ),
    ],
  );
}

// What each way of limiting the charge is worth in this home, and the buttons that choose one.

import { careSection } from "../card/care.js";
import { h } from "../card/dom.js";
import { explanation } from "../card/explanation.js";
import { gauge, statusChip } from "../card/summary.js";
import { moneyRange, worthSentence } from "../card/worth.js";
import { hint, sheet } from "./sheet.js";

export function worthSection(view) {
  const { report, words } = view;
  const { caveats, days } = report.care_basis;
  const sentence = worthSentence(view);
  const notes = caveats.map((kind) => words.say(`caveat_${kind}`, { days: words.number(days) }));
  if (!sentence) return sheet(view, "worth", notes.map(hint));
  return sheet(
    view,
    "worth",
    h("p", { class: "answer large worth-answer" }, sentence),
    policyTable(view),
    hint([words.say("worth_note"), ...notes].join(" ")),
    hint([basis(view), " ", h("span", { class: "screen-only" }, words.say("change_basis"))]),
  );
}

function policyTable({ report, words }) {
  const { currency, recommended_policy } = report.care_basis;
  const row = ([policy, { gain_range, extra_grid_energy, net_a_year_range }]) => {
    const [from, to] = gain_range.map((points) => words.number(points, 1));
    return h(
      "tbody",
      {},
      h(
        "tr",
        {},
        h(
          "th",
          { scope: "row" },
          h("b", {}, words.say(`policy_${policy}`)),
          policy === recommended_policy && h("span", { class: "chip good" }, words.say("recommended")),
        ),
        h("td", {}, `${from === to ? from : words.say("range", { from, to })}\u00a0%`),
        h("td", {}, words.measure(extra_grid_energy, "kWh")),
        h("td", {}, moneyRange(words, net_a_year_range, currency)),
      ),
    );
  };
  const heading = (key) => h("th", { scope: "col" }, words.say(key));
  return h(
    "table",
    { class: "policies" },
    h("thead", {}, h("tr", {}, ["limit", "column_gain", "column_grid", "column_net"].map(heading))),
    Object.entries(report.care).map(row),
  );
}

function basis({ report, words }) {
  const { assumptions, currency, days } = report.care_basis;
  const item = ([key, { value, assumed }]) => {
    const text = key === "temperature" ? words.temperature(value) : words.number(value, value < 20 ? 2 : 0, currency);
    const said = words.say(`basis_${key}`, { value: text });
    return assumed ? words.say("assumed", { said }) : said;
  };
  return words.say("basis", { days: words.number(days), list: Object.entries(assumptions).map(item).join(", ") });
}

export const limitSection = (view) =>
  h(
    "section",
    { class: "sheet limit-sheet screen-only" },
    h("header", {}, h("h2", {}, view.words.say("limit")), statusChip(view)),
    h("div", {}, gauge(view), explanation(view)),
    careSection(view),
  );

// The measured capacity, now and month by month, with its uncertainty.

import { chart } from "../card/chart.js";
import { h } from "../card/dom.js";
import { figure } from "../card/summary.js";
import { hint, sheet } from "./sheet.js";

const MOST_TICKS = 4;
const MONTHS_BETWEEN_TICKS = [1, 2, 3, 6, 12, 24, 60, 120];
// A narrower axis would make noise look like a loss.
const LEAST_RANGE = 0.1;

const indexOf = (month) => 12 * month.slice(0, 4) + (month.slice(5) - 1);
const monthAt = (index) => `${Math.floor(index / 12)}-${String((index % 12) + 1).padStart(2, "0")}`;

export function capacitySection(view) {
  const { report, words } = view;
  const { capacity: months, measured_capacity: measured, rated_energy: rated } = report;
  const ofRated =
    rated && measured && words.say("of_rated", { share: words.percent((100 * measured.kwh) / rated), rated: words.energy(rated) });
  return sheet(
    view,
    "capacity",
    measured &&
      h(
        "p",
        { class: "answer" },
        figure(view, view.entities.measured_capacity, { class: "large" }, words.capacity(measured)),
        ofRated && h("span", { class: "hint" }, ofRated),
      ),
    months.length > 0 ? monthlyChart(view, months, rated) : hint(words.say(measured ? "no_months" : "no_capacity")),
    !measured && rated && hint(words.say("rated", { rated: words.energy(rated) })),
  );
}

function monthlyChart(view, months, rated) {
  const { words } = view;
  const byIndex = new Map(months.map((month) => [indexOf(month.month), month]));
  const [first, last] = [months[0], months.at(-1)].map(({ month }) => indexOf(month));
  const spans = [...byIndex].map(([x, { kwh, uncertainty }]) => [x, kwh - uncertainty, kwh + uncertainty]);
  const latest = months.at(-1).kwh;
  const values = [...spans.flatMap(([, ...ends]) => ends), latest * (1 - LEAST_RANGE), rated ?? latest * (1 + LEAST_RANGE)];
  const every = MONTHS_BETWEEN_TICKS.find((step) => (last - first) / step < MOST_TICKS);
  const ticks = Array.from({ length: last - first + 1 }, (_, offset) => first + offset)
    .filter((x) => x % every === 0)
    .map((x) => [x, words.month(monthAt(x), "short")]);
  return chart(view, {
    name: "capacityCursor",
    unit: words.say("capacity_unit"),
    across: { first, last, margin: 0.5, ticks },
    lines: [
      { kind: "dots", label: words.say("capacity_line"), points: [...byIndex].map(([x, { kwh }]) => [x, kwh]) },
      { kind: "spans", label: words.say("uncertainty"), points: spans },
      rated && { kind: "plain", label: words.say("rated_line"), points: [[first - 0.5, rated], [last + 0.5, rated]] },
    ].filter(Boolean),
    range: [Math.max(Math.min(...values), 0), Math.max(...values)],
    marker: last,
    readout: (x) => `${words.month(monthAt(x))}: ${byIndex.has(x) ? words.capacity(byIndex.get(x)) : words.say("not_measured")}`,
  });
}

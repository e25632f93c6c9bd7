// The chart of what a charge limit saves: ageing at that level against ageing when full.

import { chart, levelAxis, valueAt } from "./chart.js";

// A smaller difference is within what the ageing models disagree by.
const NOTICEABLE = 0.05;

/** It starts at the limit that is held, or else at the recommended one. */
export function ageingChart(view, { points, temperature }) {
  const { care, words } = view;
  const whenFull = valueAt(points, 100);
  const readout = (level) => {
    const rate = valueAt(points, level);
    const saved = whenFull > 0 ? 1 - rate / whenFull : 0;
    let answer = saved > 0 ? "ageing_slower" : "ageing_faster";
    if (Math.abs(saved) < NOTICEABLE) answer = "ageing_same";
    return words.say(answer, {
      limit: words.percent(level),
      saved: words.percent(100 * Math.abs(saved)),
      rate: words.measure(rate, "%", 2),
      full: words.measure(whenFull, "%", 2),
    });
  };
  return chart(view, {
    name: "ageingCursor",
    title: words.say("ageing_title"),
    unit: words.say("ageing_unit", { temperature: words.temperature(temperature) }),
    across: levelAxis(words),
    lines: [
      { kind: "main", label: words.say("ageing_line"), points },
      { kind: "plain", label: words.say("ageing_full"), points: [[0, whenFull], [100, whenFull]] },
    ],
    marker: care.ceiling ?? care.target ?? 100,
    shade: care.floor != null && { below: care.floor, label: words.say("below_floor") },
    range: [0, Math.max(...points.map(([, rate]) => rate))],
    savedFrom: whenFull,
    readout,
  });
}

// A line chart. Only the lines are drawn to scale; the labels are ordinary
// text, so they stay the same size at any width.

import { h, share } from "./dom.js";

const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -10, PageUp: 10 };

/** The horizontal axis of a chart over the charge level. */
export const levelAxis = (words) => ({
  first: 0,
  last: 100,
  ticks: [0, 25, 50, 75, 100].map((level) => [level, words.percent(level)]),
});

/**
 * `across` is the horizontal axis: { first, last, margin, ticks: [[x, label], ...] }.
 * `lines` is a list of { kind, label, points: [[x, value], ...] }, the first of them
 * the one that is pointed at. The kinds "raw" and "dots" are drawn as dots, and "spans",
 * whose points are [x, low, high], as bars.
 * `range` is the values that must fit; the lines are cut off beyond the axis.
 * `marker` is the x that is read out until the user points at another, and
 * `readout(x)` words it. `shade` is { below, label }. From `savedFrom` down to
 * the value read out runs a bar. `name` keeps the place pointed at.
 */
export function chart(view, { name, title, across, lines, range, marker, shade, savedFrom, readout, unit }) {
  const { choices, choose, words } = view;
  const axis = niceAxis(...range);
  const { first, last, margin = 0 } = across;
  const left = (x) => (100 * (x - first + margin)) / (last - first + 2 * margin);
  const height = (value) => (100 * (value - axis.low)) / (axis.high - axis.low);
  const corner = ([x, value]) => `${left(x)} ${100 - height(value)}`;
  const half = Math.min(0.3, (last - first + 2 * margin) / 50);
  const span = ([x, low, high]) =>
    `M${[[x - half, low], [x - half, high], [x + half, high], [x + half, low]].map(corner).join("L")}Z`;
  const path = ({ kind, points }) => {
    let d = `M${points.map(corner).join("L")}`;
    if (kind === "raw" || kind === "dots") d = `M${points.map(corner).join("h0M")}h0`;
    if (kind === "spans") d = points.map(span).join("");
    return h("path", { class: kind, d });
  };
  const within = (x) => Math.min(Math.max(Math.round(x), first), last);
  const at = within(choices[name] ?? marker);
  const xAt = (part) => first - margin + part * (last - first + 2 * margin);
  const point = (x) => choose({ [name]: x == null ? null : within(x) });
  const value = valueAt(lines[0].points, at);
  const measured = lines[0].kind !== "dots" || lines[0].points.some(([x]) => x === at);

  return h(
    "figure",
    {},
    h("figcaption", {}, title && h("b", {}, title), h("span", {}, readout(at))),
    h(
      "div",
      {
        class: "plot",
        role: "slider",
        tabindex: 0,
        "aria-label": title ?? unit,
        "aria-valuemin": first,
        "aria-valuemax": last,
        "aria-valuenow": at,
        "aria-valuetext": readout(at),
        on: pointing(at, xAt, point),
      },
      h("span", { class: "unit" }, unit),
      shade && h("div", { class: "shade", style: `width:${share(left(shade.below))}` }),
      axis.ticks.map((tick) =>
        h(
          "div",
          { class: "rule", style: `bottom:${share(height(tick))}` },
          h("span", {}, words.number(tick, axis.digits)),
        ),
      ),
      across.ticks.map(([x, label]) => h("span", { class: "tick", style: `left:${share(left(x))}` }, label)),
      h("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, lines.map(path).reverse()),
      h(
        "div",
        { class: "pin", style: `left:${share(left(at))}` },
        savedFrom > value &&
          h("b", { style: `bottom:${share(height(value))};top:${share(100 - height(savedFrom))}` }),
        measured && h("i", { style: `bottom:${share(height(value))}` }),
      ),
    ),
    h(
      "div",
      { class: "legend" },
      lines.map(({ kind, label }) => h("span", { class: kind }, label)),
      savedFrom != null && h("span", { class: "saved" }, words.say("saved")),
      shade && h("span", { class: "shaded" }, shade.label),
    ),
  );
}

function pointing(at, xAt, point) {
  const follow = ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    point(xAt((clientX - left) / width));
  };
  return {
    pointerdown: follow,
    pointermove: follow,
    pointerleave: ({ pointerType }) => pointerType === "mouse" && point(null),
    blur: () => point(null),
    keydown(event) {
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      point(at + KEY_STEPS[event.key]);
    },
  };
}

export function valueAt(points, x) {
  const index = points.findIndex(([other]) => other >= x);
  if (index <= 0) return points.at(index)[1];
  const [[x0, y0], [x1, y1]] = [points[index - 1], points[index]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

/** Give round ends and about five round ticks that take in the range. */
function niceAxis(least, most) {
  const rough = (most - least || 1) / 5;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * [1, 2, 5, 10].find((factor) => factor * magnitude >= rough);
  const first = Math.floor(least / step);
  const count = Math.max(Math.ceil(most / step) - first, 1);
  const ticks = Array.from({ length: count + 1 }, (_, index) => (first + index) * step);
  const digits = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
  return { low: ticks[0], high: ticks.at(-1), ticks, digits };
}

// A line chart over SOC. Only the lines are drawn to scale; the labels are
// ordinary text, so they stay the same size at any width.

import { h, share } from "./dom.js";

const SOC_TICKS = [0, 25, 50, 75, 100];
const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -10, PageUp: 10 };

/**
 * `lines` is a list of { kind, label, points: [[soc, value], ...] }, the first of
 * them the one that is read out; the kind "raw" is drawn as dots.
 * `range` is the values that must fit; the lines are cut off beyond the axis.
 * `marker` is { soc, label }. `cursor` is the SOC that the user points at, and
 * `point` is told when that changes.
 */
export function chart({ title, lines, range, marker, shadeBelow, format, cursor, point, words }) {
  const axis = niceAxis(...range);
  const height = (value) => (100 * (value - axis.low)) / (axis.high - axis.low);
  const path = ({ kind, points }) => {
    const corners = points.map(([soc, value]) => `${soc} ${100 - height(value)}`);
    const d = kind === "raw" ? `M${corners.join("h0M")}h0` : `M${corners.join("L")}`;
    return h("path", { class: kind, d });
  };
  const dot = (soc, kind) =>
    h(
      "div",
      { class: `pin ${kind}`, style: `left:${share(soc)}` },
      h("i", { style: `bottom:${share(height(valueAt(lines[0].points, soc)))}` }),
    );
  const at = cursor ?? marker?.soc ?? 50;
  const readout = `${words.percent(at)}: ${format(valueAt(lines[0].points, at))}`;
  const named = cursor == null && marker ? `${marker.label} ${readout}` : readout;

  return h(
    "figure",
    {},
    h("figcaption", {}, h("b", {}, title), h("span", {}, named)),
    h(
      "div",
      {
        class: "plot",
        role: "slider",
        tabindex: 0,
        "aria-label": title,
        "aria-valuenow": Math.round(at),
        "aria-valuetext": readout,
        on: pointing(at, point),
      },
      shadeBelow != null && h("div", { class: "shade", style: `width:${share(shadeBelow)}` }),
      axis.ticks.map((tick) =>
        h(
          "div",
          { class: "rule", style: `bottom:${share(height(tick))}` },
          h("span", {}, words.number(tick, axis.digits)),
        ),
      ),
      SOC_TICKS.map((soc) => h("span", { class: "tick", style: `left:${soc}%` }, words.percent(soc))),
      h("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, lines.map(path).reverse()),
      marker && dot(marker.soc, "marker"),
      cursor != null && dot(cursor, "cursor"),
    ),
    h(
      "div",
      { class: "legend" },
      lines.map(({ kind, label }) => h("span", { class: kind }, label)),
      shadeBelow != null && h("span", { class: "shaded" }, words.say("below_floor")),
    ),
  );
}

function pointing(at, point) {
  const within = (soc) => Math.min(Math.max(Math.round(soc), 0), 100);
  const follow = ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    point(within((100 * (clientX - left)) / width));
  };
  return {
    pointerdown: follow,
    pointermove: follow,
    pointerleave: ({ pointerType }) => pointerType === "mouse" && point(null),
    blur: () => point(null),
    keydown(event) {
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      point(within(at + KEY_STEPS[event.key]));
    },
  };
}

export function valueAt(points, soc) {
  const index = points.findIndex(([x]) => x >= soc);
  if (index <= 0) return points.at(index)[1];
  const [[x0, y0], [x1, y1]] = [points[index - 1], points[index]];
  return y0 + ((y1 - y0) * (soc - x0)) / (x1 - x0);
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

// What an installer needs besides the figures: which battery, when, and how each was measured.

import { h, icon } from "../card/dom.js";
import { hasHealth } from "../card/summary.js";
import { anyHas } from "../card/table.js";

export function printHeading({ device, name, words }) {
  const { manufacturer, model, serial, firmware } = device;
  const facts = [
    [manufacturer, model].filter(Boolean).join(" "),
    serial && words.say("serial", { serial }),
    firmware && words.say("firmware", { firmware }),
    words.now(),
  ];
  return h(
    "div",
    { class: "print-only wide print-heading" },
    h("h1", {}, words.say("print_title", { name })),
    h("p", {}, facts.filter(Boolean).join(" · ")),
    h("p", {}, h("b", {}, words.say("not_certified"))),
  );
}

/** Only the figures that this battery has are explained. */
export function methodsSection({ bank, choices, choose, modules, report, words }) {
  const parts = [bank, ...modules];
  const open = Boolean(choices.methods);
  const shown = {
    verdict: true,
    readings: true,
    health: parts.some(hasHealth),
    at_least: anyHas(parts, "soh_at_least"),
    capacity: report.measured_capacity || report.capacity.length > 0,
    cells: bank.cell_spread != null,
    worth: report.recommended_mode,
  };
  const method = (key) => h("p", {}, h("b", {}, words.say(`term_${key}`)), " ", words.say(`method_${key}`));
  return h(
    "section",
    { class: "wide methods hint" },
    h("p", { class: "screen-only" }, words.say("not_certified")),
    h(
      "button",
      { class: "fold", "aria-expanded": String(open), on: { click: () => choose({ methods: !open }) } },
      words.say("title_methods"),
      icon("chevron-down"),
    ),
    h("div", { class: `method-list ${open ? "" : "print-only"}` }, Object.keys(shown).filter((key) => shown[key]).map(method)),
  );
}

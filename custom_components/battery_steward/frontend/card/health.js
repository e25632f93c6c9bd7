// The verdict on the battery's health, its findings, and the open repairs.

import { h, icon, link } from "./dom.js";

const PANEL = "battery-steward";
const FINDINGS_ON_CARD = 1;

const LOOKS = {
  good: ["good", "check-circle"],
  watch: ["warn", "eye-circle"],
  act: ["bad", "alert-circle"],
  unknown: ["", "help-circle"],
};

/** Give the tone and the icon of a verdict or of a finding's severity. */
export const lookOf = (health) => LOOKS[health ?? "unknown"];

export const panelPath = (entryId) => `/${PANEL}/${entryId}`;

/** "Good" says nothing about a battery that has stopped answering, but a finding stands. */
export const healthOf = ({ online, report }) =>
  (online || report.health !== "good" ? report.health : null) ?? "unknown";

export const gravestFirst = (findings) =>
  [...findings].sort((a, b) => (b.severity === "act") - (a.severity === "act"));

/** The card's short form, which leads to the panel. */
export function healthBanner(view) {
  const { report, words } = view;
  const health = healthOf(view);
  const [tone, symbol] = lookOf(health);
  const more = report.findings.length - FINDINGS_ON_CARD;
  const shown = gravestFirst(report.findings).slice(0, FINDINGS_ON_CARD);
  return link(
    panelPath(view.config_entry_id),
    { class: `banner health ${tone}` },
    icon(symbol),
    h(
      "span",
      {},
      h("b", {}, words.say(`health_${health}`)),
      shown.map(({ message }) => h("span", {}, message)),
      more > 0 && h("span", {}, words.say("more_findings", { count: more })),
    ),
    icon("chevron-right"),
  );
}

/** Only an administrator may open the repairs page. */
export function repairsSection({ repairs, can_control, words }) {
  const row = ({ title, severity }) => {
    const attributes = { class: `banner repair ${severity === "warning" ? "warn" : "bad"}` };
    const content = [icon("wrench"), h("span", {}, h("b", {}, title))];
    return can_control
      ? link("/config/repairs", { ...attributes, title: words.say("open_repairs") }, content, icon("chevron-right"))
      : h("p", attributes, content);
  };
  return repairs?.map(row);
}

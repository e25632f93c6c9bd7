// One sentence on why the limit is where it is.

import { h } from "./dom.js";

const WELL_ABOVE = 3;
const TONES = {
  good: ["holding", "gate_closed"],
  busy: ["pending", "learning", "lifted", "full_charge"],
  warn: ["limited_by_device", "no_data", "no_limit", "budget_spent", "overridden"],
  bad: ["not_held", "write_failed", "owner_value_needed", "restore_owed"],
};

export const toneOf = (status) =>
  Object.keys(TONES).find((tone) => TONES[tone].includes(status)) ?? "";

/** A limit is not recommended to an owner who has none and would gain nothing by one. */
export const bestLeftAlone = (care, report) => care.mode === "observe" && report.recommended_mode === "observe";

export const explanation = (view) => h("p", { class: "why" }, view.online ? reason(view) : silence(view));

function reason({ bank, care, report, words }) {
  const until = care.lifted_until ?? care.late_until;
  const energy = words.energy(care.needed_energy);
  return words.say(`why_${subject(care, bank.soc, report)}`, {
    limit: words.percent(care.limit ?? care.ceiling),
    until: until && words.moment(until),
    target: words.percent(care.target),
    energy: words.say(care.need_guessed ? "need_guessed" : "need", { energy }),
    temperature: words.temperature(care.temperature),
  });
}

export function silence({ entities, hass, words }) {
  if (!hass.connected) return words.say("why_disconnected");
  const soc = hass.states[entities.soc];
  if (soc?.state !== "unavailable") return words.say("why_offline");
  return words.say("why_offline_since", { since: words.moment(soc.last_changed) });
}

function subject(care, soc, report) {
  const { status, mode, target, floor, limit, need_met, reason, lifted_until, late_until } = care;
  if (status === "observing") {
    if (bestLeftAlone(care, report)) return "observing_only";
    if (!care.has_limit) return "observing_no_limit";
    if (target == null) return "observing_no_target";
    if (!need_met) return "need_not_met";
    return limit != null && limit <= target ? "observing_low" : "observing";
  }
  if (status === "lifted" && lifted_until) return "lifted_until";
  if (status === "no_ceiling" && mode === "manual") return "manual_unset";
  if (status !== "holding" && status !== "gate_closed") return status;
  if (late_until) return "late";
  if (limit != null && soc > limit + WELL_ABOVE) return "above";
  if (status === "gate_closed") return status;
  if (mode !== "manual") return need_met ? reason : "need_not_met";
  if (target == null) return "manual_no_target";
  return limit < floor ? "manual_low" : "manual";
}

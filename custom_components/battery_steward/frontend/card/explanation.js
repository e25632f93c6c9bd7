// One sentence on why the limit is where it is.

const WELL_ABOVE = 3;
const TONES = {
  good: ["holding", "gate_closed"],
  busy: ["learning", "lifted", "full_charge"],
  warn: ["limited_by_device", "no_data", "no_limit", "budget_spent", "overridden"],
  bad: ["not_held", "write_failed", "owner_value_needed", "restore_owed"],
};

export const toneOf = (status) =>
  Object.keys(TONES).find((tone) => TONES[tone].includes(status)) ?? "";

export function explanation(view) {
  const { bank, care, online, words } = view;
  if (!online) return silence(view);
  return words.say(`why_${subject(care, bank.soc)}`, {
    limit: words.percent(care.limit ?? care.ceiling),
    until: care.lifted_until && words.moment(care.lifted_until),
    target: words.percent(care.target),
    energy: words.energy(care.needed_energy),
    temperature: words.temperature(care.temperature),
  });
}

function silence({ entities, hass, words }) {
  if (!hass.connected) return words.say("why_disconnected");
  const soc = hass.states[entities.soc];
  if (soc?.state !== "unavailable") return words.say("why_offline");
  return words.say("why_offline_since", { since: words.moment(soc.last_changed) });
}

function subject({ status, mode, target, floor, limit, need_met, reason, lifted_until }, soc) {
  if (status === "observing") {
    if (target == null) return "observing_no_target";
    if (!need_met) return "need_not_met";
    return limit != null && limit <= target ? "observing_low" : "observing";
  }
  if (status === "lifted" && lifted_until) return "lifted_until";
  if (status === "no_ceiling" && mode === "manual") return "manual_unset";
  if (status !== "holding" && status !== "gate_closed") return status;
  if (limit != null && soc > limit + WELL_ABOVE) return "above";
  if (status === "gate_closed") return status;
  if (mode !== "manual") return need_met ? reason : "need_not_met";
  if (target == null) return "manual_no_target";
  return limit < floor ? "manual_low" : "manual";
}

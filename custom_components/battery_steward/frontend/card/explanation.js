// One sentence on why the limit is where it is.

const TONES = {
  good: ["holding", "gate_closed"],
  busy: ["learning", "lifted", "full_charge"],
  warn: ["limited_by_device", "no_data", "no_limit", "budget_spent", "overridden"],
  bad: ["not_held", "write_failed", "owner_value_needed", "restore_owed"],
};

export const toneOf = (status) =>
  Object.keys(TONES).find((tone) => TONES[tone].includes(status)) ?? "";

export function explanation({ care, online, words }) {
  if (!online) return words.say("why_offline");
  return words.say(`why_${subject(care)}`, {
    limit: words.percent(care.limit ?? care.ceiling),
    until: care.lifted_until && words.moment(care.lifted_until),
    target: words.percent(care.target),
    energy: words.energy(care.needed_energy),
    temperature: words.temperature(care.temperature),
  });
}

function subject({ status, mode, target, floor, limit, need_met, reason, lifted_until }) {
  if (status === "observing") {
    if (target == null) return "observing_no_target";
    if (!need_met) return "need_not_met";
    return limit != null && limit <= target ? "observing_low" : "observing";
  }
  if (status === "lifted" && lifted_until) return "lifted_until";
  if (status === "no_ceiling" && mode === "manual") return "manual_unset";
  if (status !== "holding") return status;
  if (mode !== "manual") return need_met ? reason : "need_not_met";
  if (target == null) return "manual_no_target";
  return limit < floor ? "manual_low" : "manual";
}

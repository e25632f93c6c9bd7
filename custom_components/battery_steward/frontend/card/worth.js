// What a charge limit is worth in this home, in one sentence.

/** Give a range of money, or one amount where both ends round to the same. */
export function moneyRange(words, [low, high], currency) {
  const [from, to] = [low, high].map((amount) => words.number(amount, 0, currency));
  return from === to ? from : words.say("range", { from, to });
}

/** Give null while the worth is not known. */
export function worthSentence({ report, words }) {
  if (!report.recommended_mode) return null;
  const { recommended_policy: policy, currency, days, caveats } = report.care_basis;
  const answer = policy
    ? words.say(`worth_${policy}`, { money: moneyRange(words, report.care[policy].net_a_year_range, currency) })
    : words.say("worth_nothing");
  const caveat = ["short_history", "one_season"].find((kind) => caveats.includes(kind));
  return caveat ? words.say(`worth_${caveat}`, { answer, days: words.number(days) }) : `${answer}.`;
}

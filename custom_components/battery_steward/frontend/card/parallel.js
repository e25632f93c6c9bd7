// The verdict on joining the modules in parallel.

import { h, icon } from "./dom.js";
import { figure } from "./summary.js";

const MOST_NAMES = 3;
const LOOKS = {
  ready: ["good", "check-circle-outline"],
  partial: ["warn", "alert-outline"],
  blocked: ["bad", "close-octagon-outline"],
  unknown: ["", "help-circle-outline"],
};

export const parallelIsWrong = ({ parallel }) => ["partial", "blocked"].includes(parallel?.status);

export function parallelSection(view) {
  const { parallel, words } = view;
  if (!parallel) return null;
  // The voltages may have changed since the last answer.
  const status = (view.online && parallel.status) || "unknown";
  const [tone, symbol] = LOOKS[status];
  return figure(
    view,
    view.entities.parallel_status,
    { class: `banner verdict ${tone}` },
    icon(symbol),
    h(
      "span",
      {},
      h("b", {}, words.say(`parallel_${status}`)),
      h("span", {}, detail(view, status)),
    ),
  );
}

function detail({ parallel, modules, words }, status) {
  if (status === "ready" || status === "unknown") return words.say(`cause_${status}`);
  const excluded = modules.filter((module) => module.excluded).map(({ name }) => name);
  const cause = words.say(`cause_${parallel.cause}`);
  if (status === "blocked") return cause;
  const names =
    excluded.length > MOST_NAMES
      ? words.say("module_count", { count: excluded.length })
      : excluded.join(", ");
  return `${words.say("leave_out", { names })} ${cause}`;
}

// The care mode, and the figures that the owner sets.

import { h, icon } from "./dom.js";
import { figure } from "./summary.js";

const MODES = {
  observe: "eye-outline",
  manual: "hand-back-right-outline",
  daily: "calendar-today",
  storage: "bag-suitcase-outline",
};

export function careSection(view) {
  const { care, words } = view;
  const controls = view.config.show_controls && view.can_control;
  const mode = words.say(`mode_${care.mode}`);
  return h(
    "section",
    { class: "care" },
    controls ? modeButtons(view) : row(view, null, MODES[care.mode], "care_mode", mode),
    care.mode === "manual" &&
      setting(view, controls, "soc_ceiling", "arrow-collapse-up", words.percent(care.ceiling)),
    setting(view, controls, "required_energy", "home-lightning-bolt-outline", words.energy(care.required_energy)),
    care.next_full_charge &&
      care.status !== "full_charge" &&
      setting(view, controls, "full_charge", "calendar-refresh-outline", words.day(care.next_full_charge)),
  );
}

// Buttons rather than radios, because arrow keys would pick every mode that they
// pass, and each pick can write to the battery.
function modeButtons({ care, choices, online, setMode, words }) {
  const button = ([mode, symbol]) =>
    h(
      "button",
      {
        "aria-pressed": String(mode === care.mode),
        "aria-busy": mode === choices.pendingMode && "true",
        title: words.say(`about_${mode}`),
        // Letting go stays possible while the battery is away.
        disabled: !online && mode !== "observe",
        on: { click: () => mode !== care.mode && setMode(mode) },
      },
      icon(symbol),
      words.say(`mode_${mode}`),
    );
  return h(
    "div",
    { class: "modes", role: "group", "aria-label": words.say("care_mode") },
    Object.entries(MODES).map(button),
  );
}

function setting(view, controls, key, symbol, value) {
  const entityId = view.entities[key];
  return entityId && row(view, controls ? entityId : null, symbol, key, value);
}

function row(view, entityId, symbol, key, value) {
  return figure(
    view,
    entityId,
    { class: "row" },
    icon(symbol),
    h("span", {}, view.words.say(key)),
    h("b", {}, value),
    entityId && icon("chevron-right"),
  );
}

// The care mode, filling up for tonight, and the figures that the owner sets.

import { h, icon } from "./dom.js";
import { figure } from "./summary.js";

const MODES = {
  observe: "eye-outline",
  manual: "hand-back-right-outline",
  daily: "calendar-today",
  storage: "bag-suitcase-outline",
};

const HOUR = 60;
const DAY = 24 * HOUR;
const MORNING = 6 * HOUR;
const SHORTEST_LIFT = 6 * HOUR;

export function careSection(view) {
  const { care, words } = view;
  const controls = view.config.show_controls && view.can_control;
  const mode = words.say(`mode_${care.mode}`);
  const need = words.energy(care.required_energy);
  return h(
    "section",
    { class: "care" },
    controls ? modeButtons(view) : row(view, null, MODES[care.mode], "care_mode", mode),
    controls && liftButton(view),
    care.mode === "manual" &&
      setting(view, controls, "soc_ceiling", "arrow-collapse-up", words.percent(care.ceiling)),
    setting(
      view,
      controls,
      "required_energy",
      "home-lightning-bolt-outline",
      care.required_guessed ? `${need} ${words.say("guess")}` : need,
    ),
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
        "aria-busy": mode === choices.busy && "true",
        "aria-label": words.say(`mode_${mode}`),
        title: words.say(`about_${mode}`),
        // The owner must be able to release the limit while the battery is offline.
        disabled: !online && mode !== "observe",
        on: { click: () => mode !== care.mode && setMode(mode) },
      },
      icon(symbol),
      words.say(`mode_${mode}`),
      h("small", {}, words.say(`about_${mode}`)),
    );
  return h(
    "div",
    { class: "modes", role: "group", "aria-label": words.say("care_mode") },
    Object.entries(MODES).map(button),
  );
}

/** Lift the limit until the morning, or end that. With no limit there is no button. */
function liftButton({ care, choices, lift, online, words }) {
  const lifted = Boolean(care.lifted_until);
  if (!lifted && !(care.has_limit && care.can_lift)) return null;
  const untilMorning = () => {
    const minutes = (MORNING - words.minuteAtHome() + DAY) % DAY;
    return minutes < SHORTEST_LIFT ? minutes + DAY : minutes;
  };
  return h(
    "button",
    {
      class: "action lift",
      "aria-busy": choices.busy === "lift" && "true",
      title: !lifted && words.say("about_lift"),
      disabled: !online,
      on: { click: () => lift(lifted ? 0 : untilMorning()) },
    },
    icon(lifted ? "undo" : "battery-charging-100"),
    words.say(lifted ? "end_lift" : "lift"),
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

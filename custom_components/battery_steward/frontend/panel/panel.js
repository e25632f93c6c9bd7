// The sidebar panel, and its entry point.

import { h, icon, link } from "../card/dom.js";
import { BatteryElement, MINUTE } from "../card/element.js";
import { lookOf, panelPath, repairsSection } from "../card/health.js";
import { styles as cardStyles } from "../card/styles.js";
import { capacitySection } from "./capacity.js";
import { limitSection, worthSection } from "./care.js";
import { cellsSection } from "./cells.js";
import { methodsSection, printHeading } from "./methods.js";
import { pagePrintStyles, printStyles } from "./styles-print.js";
import { panelStyles } from "./styles.js";
import { de } from "./texts-de.js";
import { en } from "./texts-en.js";
import { verdictSection } from "./verdict.js";

const TAG = "battery-steward-panel";

class BatteryStewardPanel extends BatteryElement {
  config = { show_controls: true, printable: true };
  #entryId;
  #tabInSight;
  #batteries = this.feed("batteries", MINUTE / 2);
  #pageStyle = Object.assign(document.createElement("style"), { textContent: pagePrintStyles });

  constructor() {
    super({ de, en });
  }

  /** The path after the panel's own names the battery. */
  set route({ path }) {
    const entryId = path.split("/")[1] || undefined;
    if (entryId === this.#entryId) return;
    this.#entryId = entryId;
    this.choices = {};
    this.overview.restart();
    this.draw();
  }

  connectedCallback() {
    document.head.append(this.#pageStyle);
    super.connectedCallback();
  }

  disconnectedCallback() {
    this.#pageStyle.remove();
    super.disconnectedCallback();
  }

  question() {
    return { config_entry_id: this.#entryId, cells: true };
  }

  refresh() {
    super.refresh();
    this.#batteries.refresh();
  }

  run(shown) {
    super.run(shown);
    this.#batteries.run(shown);
  }

  /** On a phone, the tab of the battery that is shown may lie off the screen. */
  draw() {
    super.draw();
    const tab = this.shadowRoot.querySelector("nav [aria-current]");
    if (!tab || tab.href === this.#tabInSight) return;
    this.#tabInSight = tab.href;
    requestAnimationFrame(() => tab.scrollIntoView({ block: "nearest", inline: "center" }));
  }

  content(view) {
    const sections = [printHeading, verdictSection, capacitySection, cellsSection, worthSection, limitSection, methodsSection];
    const noChart = view.report?.capacity.length === 0 && view.modules.length > 2;
    return [
      h("style", {}, cardStyles, panelStyles, printStyles),
      h("div", { class: "bar screen-only" }, toolbar(view), this.#tabs(view)),
      h(
        "main",
        { class: `${view.online ? "" : "stale"} ${noChart ? "no-chart" : ""}` },
        view.absence
          ? h("section", { class: "sheet wide" }, view.absence, repairsSection(view))
          : sections.map((section) => section(view)),
      ),
    ];
  }

  #tabs({ config_entry_id: shown = this.#entryId, words }) {
    const batteries = this.#batteries.data ?? [];
    if (batteries.every(({ config_entry_id }) => config_entry_id === (shown ?? batteries[0].config_entry_id))) {
      return null;
    }
    const tab = ({ config_entry_id: id, name, health }) => {
      const [tone, symbol] = lookOf(health);
      const attributes = { class: tone, "aria-current": id === shown && "page", title: words.say(`health_${health ?? "unknown"}`) };
      return link(panelPath(id), attributes, icon(symbol), h("span", {}, name));
    };
    return h("nav", { "aria-label": words.say("batteries") }, batteries.map(tab));
  }
}

function toolbar({ bank, can_control, config_entry_id, hass, words }) {
  const named = (key) => ({ class: "tool", title: words.say(key), "aria-label": words.say(key) });
  return h(
    "div",
    { class: "toolbar" },
    h("ha-menu-button"),
    h("h1", {}, "Battery Steward"),
    // The phone apps ignore a request to print.
    bank && !hass.auth.external && h("button", { ...named("print"), on: { click: () => window.print() } }, icon("printer-outline")),
    can_control &&
      link(`/config/integrations/integration/battery_steward#config_entry=${config_entry_id}`, named("settings"), icon("cog-outline")),
  );
}

if (!customElements.get(TAG)) customElements.define(TAG, BatteryStewardPanel);

// A page that was loaded before the first battery was added does not have the card yet.
import("../card/register.js");

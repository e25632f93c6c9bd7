// The dashboard card.

import { careSection } from "./care.js";
import { detailsSection } from "./details.js";
import { h } from "./dom.js";
import { completed, editorForm } from "./editor.js";
import { BatteryElement, MINUTE } from "./element.js";
import { healthBanner, repairsSection } from "./health.js";
import { everydayTable } from "./modules.js";
import { parallelIsWrong, parallelSection } from "./parallel.js";
import { styles } from "./styles.js";
import { statusChip, summarySection } from "./summary.js";
import { worthSentence } from "./worth.js";

export class BatteryStewardCard extends BatteryElement {
  config;
  #curvesBasis;
  #curves = this.feed("curves", 5 * MINUTE, () => ({
    ...this.question(),
    module: this.choices.ocvModule,
  }));

  static getConfigForm = editorForm;
  static getStubConfig = () => ({});

  getCardSize = () => 9 + Math.min(this.overview.data?.modules?.length ?? 4, 7);
  getGridOptions = () => ({ columns: 12, min_columns: 9, rows: "auto" });

  setConfig(config) {
    const before = this.config?.config_entry_id;
    this.config = completed(config);
    if (before !== this.config.config_entry_id) {
      this.overview.restart();
      this.#curves.restart();
    }
    this.draw();
  }

  question() {
    return { config_entry_id: this.config.config_entry_id || undefined };
  }

  run(shown) {
    super.run(shown);
    this.#curves.run(shown && Boolean(this.choices.details));
    // The ageing curve is that of the recommended limit, and is outdated with it.
    const { target, floor, temperature } = this.overview.data?.care ?? {};
    const basis = String([target, floor, temperature, this.choices.ocvModule]);
    if (basis !== this.#curvesBasis) this.#curves.refresh();
    this.#curvesBasis = basis;
  }

  content(view) {
    const title = h("h2", {}, this.config.title || view.name);
    return [
      h("style", {}, styles),
      h(
        "ha-card",
        {},
        view.name != null && h("header", {}, title, view.bank && statusChip(view)),
        h("div", { class: "lead" }, view.bank && healthBanner(view), repairsSection(view)),
        view.absence || this.#battery(view),
      ),
    ];
  }

  #battery(view) {
    const { show_modules, show_parallel, show_details } = this.config;
    const worth = worthSentence(view);
    const parallelInSight = parallelIsWrong(view) || !show_details;
    const beside = [
      show_modules && everydayTable(view),
      show_parallel && parallelInSight && parallelSection(view),
    ].filter(Boolean);
    return [
      h(
        "div",
        { class: `columns ${view.online ? "" : "stale"}` },
        h(
          "div",
          { class: "column" },
          summarySection(view),
          careSection(view),
          worth && h("p", { class: "hint worth" }, worth),
        ),
        beside.length > 0 && h("div", { class: "column" }, beside),
      ),
      show_details && detailsSection(view, this.#curves),
    ];
  }
}

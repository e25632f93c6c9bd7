// The card's look. Every colour comes from the Home Assistant theme.

import { chartStyles } from "./styles-chart.js";
import { moduleStyles } from "./styles-modules.js";

const frame = `
:host {
  display: block;
  container-type: inline-size;
  --ink: var(--primary-text-color);
  --soft: var(--secondary-text-color);
  --paper: var(--ha-card-background, var(--card-background-color));
  --wash: color-mix(in srgb, var(--ink) 7%, transparent);
  --accent: var(--primary-color);
  --full: var(--success-color);
  --in: var(--energy-battery-in-color);
  --out: var(--energy-battery-out-color);
}
* { box-sizing: border-box; }
ha-card { height: 100%; overflow: hidden; font-variant-numeric: tabular-nums; }
ha-icon { display: flex; flex: none; --mdc-icon-size: 20px; }
p, h1, h2, h3, figure, dl, dd, ul { margin: 0; padding: 0; }
a { color: inherit; text-decoration: none; }
b { font-weight: var(--ha-font-weight-medium, 500); }
button, select {
  font: inherit; color: inherit; text-align: inherit; cursor: pointer;
  background: none; border: 0; border-radius: 6px; margin: 0; padding: 0;
}
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.good { --tone: var(--success-color); }
.busy { --tone: var(--accent); }
.warn { --tone: var(--warning-color); }
.bad { --tone: var(--error-color); }

header { display: flex; align-items: center; justify-content: space-between; gap: 4px 12px; flex-wrap: wrap; padding: 16px 16px 8px; }
h2 {
  flex: 1 1 7em; min-width: 0; font-size: 1.3em; font-weight: 400; line-height: 1.3;
  overflow-wrap: anywhere;
}
.chip, .banner { background: color-mix(in srgb, var(--tone, var(--soft)) 14%, transparent); }
.chip {
  display: flex; align-items: center; gap: 6px; padding: 4px 12px; border-radius: 14px;
  font-size: .9em; font-weight: 500; line-height: 20px;
  color: color-mix(in srgb, var(--tone, var(--soft)) 55%, var(--ink));
}
.chip ha-icon { --mdc-icon-size: 16px; }
.lead { display: grid; gap: 6px; padding: 0 16px 12px; }
.lead:empty, .print-only { display: none; }
.banner { display: flex; align-items: center; gap: 12px; padding: 10px 12px; border-radius: 12px; }
.banner > ha-icon { color: var(--soft); }
.banner > ha-icon:first-child { --mdc-icon-size: 24px; color: var(--tone, var(--soft)); }
.banner > span { flex: 1; display: grid; gap: 2px; min-width: 0; overflow-wrap: anywhere; line-height: 1.4; }
.banner span span { font-size: .9em; }
.health b { font-size: 1.1em; }
.hint { font-size: .9em; line-height: 1.45; color: var(--soft); }
.notice { display: flex; align-items: center; gap: 12px; padding: 16px; color: var(--soft); }
.columns { display: flex; flex-wrap: wrap; gap: 16px 32px; padding: 0 16px 16px; }
.column { flex: 1 1 320px; min-width: 0; display: flex; flex-direction: column; gap: 16px; }
.stale :is(.hero, .gauge, .modules) { filter: grayscale(1); opacity: .55; }
.disclosure {
  display: flex; justify-content: space-between; align-items: center; width: 100%;
  padding: 12px 16px; border-top: 1px solid var(--divider-color); border-radius: 0;
  color: var(--soft); outline-offset: -4px;
}
.disclosure[aria-expanded="true"] ha-icon { rotate: 180deg; }
@media (hover: hover) {
  button:is(.row, .disclosure, .more, .action):enabled:hover, .modes [aria-pressed="false"]:enabled:hover {
    background: var(--wash);
  }
}
@media (prefers-reduced-motion: no-preference) {
  .fill, .meter > *, .scale .mark, .barred { transition: width .6s, left .6s; }
  .disclosure ha-icon { transition: rotate .2s; }
  [aria-busy] { animation: pulse .6s infinite alternate; }
}
@keyframes pulse { to { opacity: .4; } }
`;

const summary = `
.hero { display: flex; align-items: center; justify-content: space-between; gap: 12px; }
.soc { font-size: 3.6em; font-weight: 300; line-height: 1.1; white-space: nowrap; }
.soc small { font-size: .42em; font-weight: 400; margin-left: 4px; color: var(--soft); }
.beside { display: flex; flex-direction: column; align-items: flex-end; gap: 4px; }
.flow { display: flex; align-items: center; gap: 4px; font-size: 1.1em; font-weight: 500; }
.flow.charging ha-icon { color: var(--in); }
.flow.discharging ha-icon { color: var(--out); }
.flow.idle { color: var(--soft); }
.facts { display: flex; flex-wrap: wrap; gap: 0 10px; color: var(--soft); font-size: .9em; }
.beside .facts { justify-content: flex-end; }
.facts > * { display: flex; align-items: center; gap: 2px; white-space: nowrap; }
.facts ha-icon { --mdc-icon-size: 15px; }

.gauge { margin: 2px 0 10px; }
.scale { position: relative; margin: 5px 0 8px; }
.track { position: relative; height: 30px; border-radius: 8px; overflow: hidden; background: var(--wash); }
.fill { height: 100%; background: var(--full); }
.fill.low { background: var(--warning-color); }
.barred {
  position: absolute; inset: 0;
  background: repeating-linear-gradient(135deg, transparent 0 5px,
    color-mix(in srgb, var(--ink) 16%, transparent) 5px 7px);
}
.mark { position: absolute; translate: -50%; }
.mark.limit { top: -5px; bottom: 0; width: 3px; border-radius: 2px 2px 0 0; background: var(--ink); }
.mark.target {
  bottom: -8px; width: 12px; height: 7px; clip-path: polygon(50% 0, 100% 100%, 0 100%);
  background: var(--accent);
}
.labels { font-size: .9em; }
.labels span { position: relative; display: inline-block; white-space: nowrap; }
.labels .target { color: color-mix(in srgb, var(--accent) 75%, var(--ink)); }
.why { line-height: 1.45; }
`;

const care = `
.modes { display: flex; gap: 2px; padding: 3px; margin-bottom: 6px; border-radius: 12px; background: var(--wash); }
.modes button {
  flex: 1; display: flex; flex-direction: column; align-items: center; gap: 1px;
  padding: 7px 4px 5px; border-radius: 9px; font-size: .9em;
}
.modes small { display: none; }
.modes [aria-pressed="true"] {
  background: var(--ha-color-fill-primary-loud-resting, var(--accent));
  color: var(--text-primary-color); font-weight: 500; cursor: default;
}
.action {
  display: flex; align-items: center; justify-content: center; gap: 8px; min-height: 40px; padding: 0 16px;
  border: 1px solid var(--divider-color); border-radius: 20px; font-weight: 500;
  color: color-mix(in srgb, var(--accent) 75%, var(--ink));
}
.lift { width: 100%; margin: 10px 0 6px; }
.worth { margin-top: -8px; padding: 0 6px; }
button:disabled { opacity: .45; cursor: not-allowed; }
.row { display: flex; align-items: center; gap: 10px; width: 100%; min-height: 36px; padding: 0 6px; }
.row > span { flex: 1; }
.row ha-icon { color: var(--soft); }
.row b + ha-icon { --mdc-icon-size: 16px; margin-left: -4px; }
`;

export const styles = frame + summary + care + moduleStyles + chartStyles;

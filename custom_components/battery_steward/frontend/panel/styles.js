// The panel's look on a screen, on top of the card's.

const frame = `
:host { container-type: normal; color: var(--ink); line-height: 1.4; font-variant-numeric: tabular-nums; }
.bar {
  position: sticky; top: 0; z-index: 4; padding-top: var(--safe-area-inset-top);
  color: var(--app-header-text-color); background: var(--app-header-background-color);
  border-bottom: var(--app-header-border-bottom);
}
.toolbar { display: flex; align-items: center; height: calc(var(--header-height, 56px) - 1px); padding: 0 12px; }
.toolbar h1 { flex: 1; margin-inline-start: 12px; font-size: var(--ha-font-size-xl, 20px); font-weight: 400; white-space: nowrap; }
.tool { display: grid; place-content: center; width: 48px; height: 48px; border-radius: 50%; }
.tool ha-icon { --mdc-icon-size: 24px; }
nav { display: flex; padding: 0 8px; overflow-x: auto; }
nav a { display: flex; align-items: center; gap: 6px; padding: 10px 16px; border-bottom: 2px solid transparent; outline-offset: -2px; }
nav span { max-width: 16em; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
nav ha-icon { color: var(--tone, var(--soft)); }
nav [aria-current] { border-color: var(--accent); font-weight: 500; }

main {
  display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 460px), 1fr)); gap: 16px;
  max-width: 1240px; margin: auto; padding: 16px 16px calc(16px + var(--safe-area-inset-bottom, 0px));
}
.wide { grid-column: 1 / -1; }
.sheet {
  container-type: inline-size; display: flex; flex-direction: column; gap: 12px; padding: 20px;
  background: var(--paper); box-shadow: var(--ha-card-box-shadow, none);
  border: var(--ha-card-border-width, 1px) solid var(--ha-card-border-color, var(--divider-color));
  border-radius: var(--ha-card-border-radius, 12px);
}
.sheet > h2 { flex: none; }
.sheet header, .sheet .notice { padding: 0; }
.answer { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 12px; }
.large { font-size: 2em; line-height: 1.25; }
.fold { display: flex; align-items: center; gap: 4px; min-height: 32px; font-weight: 500; color: var(--soft); }
.fold[aria-expanded="true"] ha-icon { rotate: 180deg; }
.stale .figures { opacity: .55; }
@media (hover: hover) { .tool:hover, button.tile:hover { background: var(--wash); } }
@media screen and (max-width: 600px) {
  main { gap: 8px; padding-inline: 8px; padding-top: 8px; }
  .sheet { padding: 16px; }
}
`;

const verdict = `
.verdict-sheet { flex-flow: row wrap; align-items: center; gap: 16px 24px; }
.headline { flex: 1 1 340px; display: flex; align-items: center; gap: 14px; min-width: 0; overflow-wrap: anywhere; }
.headline > ha-icon {
  --mdc-icon-size: 36px; padding: 10px; border-radius: 50%; color: var(--tone, var(--soft));
  background: color-mix(in srgb, var(--tone, var(--soft)) 16%, transparent);
}
.headline h2 { font-size: 1.7em; line-height: 1.2; }
.figures { display: flex; flex-wrap: wrap; margin: 0 -12px; }
.tile { display: flex; flex-direction: column; padding: 4px 12px; border-radius: 8px; }
.tile b { font-size: 1.45em; font-weight: 400; line-height: 1.3; }
.to-modes span:last-child { display: flex; align-items: center; color: var(--accent); }
.to-modes ha-icon { --mdc-icon-size: 16px; }
.findings, .checks { flex: 1 1 100%; display: grid; gap: 6px; min-width: 0; }
.checks { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 0 24px; }
.passed { display: flex; flex-wrap: wrap; gap: 4px 14px; list-style: none; font-size: .9em; color: var(--soft); }
.passed li { display: flex; align-items: center; gap: 3px; }
.passed ha-icon { --mdc-icon-size: 16px; color: var(--success-color); }
.checks .fold { font-size: .9em; }
.unchecked { flex: 1 1 100%; padding-inline-start: 18px; }
@container (max-width: 480px) {
  .headline h2 { font-size: 1.45em; }
  .figures { flex: 1 1 100%; display: grid; grid-template-columns: repeat(3, auto); order: 1; }
  .checks { order: 2; }
}
`;

const sections = `
@media screen {
  /* Beside a long table, a capacity with no chart would be an empty column. */
  main.no-chart :is(.capacity-sheet, .cells-sheet) { grid-column: 1 / -1; }
}
.capacity-sheet figure { flex: 1; display: flex; flex-direction: column; max-height: 420px; }
.capacity-sheet figcaption span { min-height: 0; }
.capacity-sheet .plot { flex: 1 0 170px; height: auto; }

.of-level, .of-health, .of-temperature, .of-spread { width: 18%; }
.checkup thead th { white-space: normal; vertical-align: bottom; }
.checkup td { line-height: 20px; white-space: nowrap; }
.checkup .under td { padding: 0 0 8px; white-space: normal; overflow-wrap: anywhere; }
.cell-line { display: flex; flex-wrap: wrap; align-items: center; gap: 0 12px; }
.cells { flex: 0 0 calc(46% - 6px); display: flex; gap: 2px; height: 24px; }
.cells.dense { gap: 0; }
.cells div { position: relative; flex: 1; border-radius: 2px; background: var(--wash); }
.cells i { position: absolute; inset-inline: 0; border-radius: 1px; background: var(--tone, var(--accent)); }
.cell-line .hint { flex: 1 1 200px; font-size: .85em; }
@container (max-width: 440px) {
  .checkup :is(th, td):not(:first-child) { padding-left: 6px; }
  .of-level, .of-health { width: 21%; }
  .of-temperature { width: 14%; }
  .of-spread { width: 16%; }
  .cells { flex-basis: 100%; }
}

.worth-answer { font-size: 1.15em; line-height: 1.4; }
.policies { table-layout: auto; }
.policies thead th { white-space: normal; vertical-align: bottom; }
.policies tbody :is(th, td) { padding-block: 9px; }
@container (min-width: 441px) { .policies tbody :is(th, td) { white-space: nowrap; } }
.policies .chip { width: fit-content; margin-top: 2px; padding: 0 8px; font-size: .8em; }
.modes { display: grid; grid-template-columns: 1fr 1fr; }
.modes button { display: grid; grid-template-columns: auto 1fr; align-content: start; gap: 2px 8px; padding: 8px 10px; font-size: 1em; font-weight: 500; }
.modes small { display: block; grid-column: 1 / -1; font-size: .85em; font-weight: 400; line-height: 1.3; }
.modes [aria-pressed="false"] small { color: var(--soft); }
.methods { padding: 0 8px; }
.method-list { columns: 380px; column-gap: 32px; }
.method-list p { margin-bottom: 8px; break-inside: avoid; }
.method-list b { color: var(--ink); }
`;

export const panelStyles = frame + verdict + sections;

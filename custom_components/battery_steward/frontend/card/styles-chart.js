// The look of the charts.

export const chartStyles = `
.details { padding-top: 8px; }
.details .column { gap: 8px; }
figcaption { display: flex; flex-direction: column; line-height: 1.4; }
/* Room for the longest readout, so that the chart does not move under the pointer. */
figcaption span { min-height: 2.8em; }
.plot { position: relative; height: 140px; margin: 34px 16px 28px 34px; touch-action: pan-y; cursor: crosshair; }
.plot > *, .rule span, .pin > * { position: absolute; }
.plot svg { width: 100%; height: 100%; overflow: visible; clip-path: inset(-2px); }
.plot path {
  fill: none; stroke: var(--line); stroke-width: 2; stroke-linejoin: round;
  vector-effect: non-scaling-stroke;
}
.main { --line: var(--accent); }
.dots, .spans { --line: var(--accent); }
.raw { --line: var(--warning-color); }
.plain { --line: var(--soft); }
.plot .raw { stroke-width: 4; stroke-linecap: round; }
.plot .dots { stroke-width: 7; stroke-linecap: round; }
.plot .spans { stroke: none; fill: var(--line); opacity: .25; }
.plot .plain { stroke-width: 1.5; stroke-dasharray: 4 3; }
.rule { width: 100%; border-top: 1px solid var(--divider-color); }
.rule span, .tick, .unit { font-size: .8em; color: var(--soft); white-space: nowrap; }
.rule span { right: calc(100% + 6px); translate: 0 -50%; }
.unit { left: -34px; bottom: calc(100% + 10px); }
.tick { top: calc(100% + 5px); translate: -50%; }
.shade { height: 100%; background: var(--wash); }
.pin { height: 100%; border-left: 1px dashed var(--soft); }
.pin b { width: 6px; translate: calc(-50% - .5px); background: var(--full); }
.pin i {
  width: 12px; height: 12px; translate: calc(-50% - .5px) 50%; border-radius: 50%;
  border: 2px solid var(--paper); background: var(--accent);
}
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; font-size: .85em; color: var(--soft); }
.legend span { display: flex; align-items: center; gap: 6px; }
.legend span::before { content: ""; width: 14px; border-top: 2px solid var(--line); }
.legend .raw::before { border-top: 4px dotted var(--line); }
.legend .dots::before { width: 7px; height: 7px; border: 0; border-radius: 50%; background: var(--line); }
.legend .spans::before { width: 8px; height: 14px; border: 0; background: var(--line); opacity: .25; }
.legend .saved::before { width: 6px; height: 14px; border: 0; background: var(--full); }
.legend .plain::before { border-top-style: dashed; }
.legend .shaded::before { height: 12px; border: 1px solid var(--divider-color); background: var(--wash); }
select { align-self: start; max-width: 100%; padding: 8px; background: var(--wash); }
option { background: var(--card-background-color); }
`;

// The panel's look on paper: dark on white whatever the theme, with nothing folded.

// Styles cannot reach the sidebar inside Home Assistant's shadow roots, but
// visibility is inherited through them, and the panel turns its own back on.
export const pagePrintStyles = `
@page { margin: 12mm; }
@media print {
  html, body { height: auto !important; background: #fff !important; color-scheme: light !important; }
  home-assistant { visibility: hidden; }
}
`;

export const printStyles = `
@media print {
  :host {
    visibility: visible; position: absolute; top: 0; left: 0; width: 100%;
    font-size: 8.5pt; line-height: 1.35; print-color-adjust: exact; -webkit-print-color-adjust: exact;
    --ink: #000; --soft: #444; --paper: #fff; --accent: #0277bd; --divider-color: #ccc;
  }
  .screen-only, .fold ha-icon, .tile ha-icon, .repair > ha-icon:last-child, .pin { display: none !important; }
  .print-only { display: revert; }
  main { display: block; max-width: none; padding: 0; }
  .stale .modules, .stale .figures { filter: none; opacity: 1; }
  .print-heading h1 { font-size: 1.8em; font-weight: 500; overflow-wrap: anywhere; }
  .sheet, .methods {
    container-type: normal; gap: 4px 16px; margin-top: 8px; padding: 8px 0 0;
    border: 0; border-top: 1px solid var(--soft); border-radius: 0; box-shadow: none; break-inside: avoid;
  }
  .cells-sheet { display: block; break-inside: auto; }
  .sheet > h2, .methods .fold { font-size: 1.2em; font-weight: 500; color: var(--ink); break-after: avoid; }
  tbody { break-inside: avoid; }
  .headline { flex-basis: 240px; }
  .headline > ha-icon { --mdc-icon-size: 24px; padding: 6px; }
  .headline h2, .large { font-size: 1.4em; }
  .banner { padding: 4px 8px; border-radius: 6px; }
  .finding small { display: block; color: var(--soft); }
  .checks { display: block; }
  .fold { min-height: 0; }
  .capacity-sheet .plot { flex: none; height: 90px; margin-top: 24px; margin-bottom: 20px; }
  .capacity-sheet figcaption, .meter { display: none; }
  th, td, .policies tbody :is(th, td) { padding-block: 1px; }
  .checkup td, .name, .value { line-height: inherit; }
  .checkup .under td { padding-bottom: 2px; }
  .cells { height: 14px; flex-basis: calc(28% - 6px); }
  .worth-answer { font-size: 1em; }
  .policies .chip { display: inline-block; margin-inline-start: 6px; line-height: inherit; }
  .method-list { columns: 2; column-gap: 16px; }
  .method-list p { margin-bottom: 2px; }
}
`;

// The look of the tables of modules.

export const moduleStyles = `
table { width: 100%; table-layout: fixed; border-collapse: collapse; }
th, td { padding: 6px 0 6px 12px; text-align: start; font-weight: 400; vertical-align: top; }
th:first-child { padding-left: 0; }
thead th { padding-block: 0 4px; font-size: .85em; color: var(--soft); white-space: nowrap; }
.of-soc { width: 26%; }
.of-power { width: 28%; }
.of-circulating { width: 23%; }
tbody { border-top: 1px solid var(--divider-color); }
tbody .facts { gap: 0 6px; font-size: .8em; line-height: 18px; }
tbody .facts ha-icon { --mdc-icon-size: 13px; }
.away td { opacity: .5; }
.name {
  min-width: 0; font-weight: 500; line-height: 20px;
  overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
}
.value { display: flex; align-items: center; gap: 3px; line-height: 20px; white-space: nowrap; }
.value ha-icon { --mdc-icon-size: 16px; color: var(--tone, var(--warning-color)); }
.note { font-size: .8em; line-height: 18px; color: var(--soft); white-space: nowrap; }
.meter { position: relative; height: 4px; margin: 1px 0; border-radius: 2px; background: var(--wash); }
.meter div { height: 100%; border-radius: inherit; background: var(--full); }
.meter .charging { background: var(--in); }
.meter .discharging { background: var(--out); }
.meter .idle, .meter .within { background: var(--soft); }
.meter .over { background: var(--warning-color); }
.meter i { position: absolute; top: -2px; width: 2px; height: 8px; translate: -50%; background: var(--ink); }
.levels { display: flex; gap: 2px; height: 40px; margin-bottom: 12px; }
.levels > div { flex: 1; display: flex; align-items: end; border-radius: 2px; overflow: hidden; background: var(--wash); }
.levels div div { flex: 1; background: var(--tone, var(--full)); }
.more { width: 100%; padding: 8px; text-align: center; font-weight: 500; color: var(--accent); }
.modules + .verdict { margin-top: -6px; }
@container (max-width: 340px) {
  table { font-size: .88em; }
  th, td { padding-left: 6px; }
}
`;

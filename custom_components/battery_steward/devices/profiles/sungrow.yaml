# Register facts: mkaiser/Sungrow-SHx-Inverter-Modbus-Home-Assistant,
# danbitzer/hass-sungrow-modbus, TCzerny/ha-modbus-manager.
version: 1
name: Sungrow SH hybrid
manufacturer: Sungrow
topology: series
detection_order: 55
driver: sungrow
link: {timeout: 5, pause: 0.03, max_gap: 20}
registers:
  table: input
  word_order: low_first
  missing: {u16: 0xFFFF, i16: 0x7FFF, u32: 0xFFFFFFFF, i32: 0x7FFFFFFF}
recognise:
  - {address: 4999, between: [0x0D00, 0x0EFF]}
nameplate:
  serial: {address: 4989, length: 10}
bank:
  power: {address: 5213, type: i32}
  max_charge_current: {address: 5634}
  max_discharge_current: {address: 5635}
  rated_energy: {address: 5638, scale: 0.01}
  voltage: {address: 13019, scale: 0.1}
  current: {address: 13020, type: i16, scale: 0.1}
  soc: {address: 13022, scale: 0.1}
  soc_window_max: {address: 13057, table: holding, scale: 0.1}
  soc_window_min: {address: 13058, table: holding, scale: 0.1}
  cutoff_soc: {address: 13058, table: holding, scale: 0.1}
  soh: {address: 13023, scale: 0.1}
  temperature: {address: 13024, type: i16, scale: 0.1}
  energy_discharged: {address: 13026, type: u32, scale: 0.1}
  energy_charged: {address: 13040, type: u32, scale: 0.1}
extras:
  state: {address: 13000}
  power: {address: 13021, type: i16}
modules:
  # 200 on the inverter's own port. A WiNet-S forwards another id, often 2.
  on_units: [200, 2]
  stride: 1
  count: 8
  present: cell_voltage_max
  values:
    cell_voltage_max: {address: 10764, scale: 0.0001}
    cell_voltage_min: {address: 10772, scale: 0.0001}
    serial: {address: 10821, stride: 9, length: 9}
limits:
  soc: {address: 13057, scale: 0.1, min: 50, max: 100}
  # Whether 0 is allowed is disputed, so the gate closes to 10 W.
  gate: {address: 33046, scale: 10, min: 10, max: 100000, measures: power}

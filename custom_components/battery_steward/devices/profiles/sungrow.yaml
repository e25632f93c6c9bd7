# Register facts: mkaiser/Sungrow-SHx-Inverter-Modbus-Home-Assistant,
# danbitzer/hass-sungrow-modbus, TCzerny/ha-modbus-manager, bohdan-s/SunGather.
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
  reserve_soc: {address: 13099, table: holding}
  soh: {address: 13023, scale: 0.1}
  temperature: {address: 13024, type: i16, scale: 0.1}
  energy_discharged: {address: 13026, type: u32, scale: 0.1}
  energy_charged: {address: 13040, type: u32, scale: 0.1}
  # Only the older SH..K models count cycles.
  cycles: {address: 13110, missing: [0, 0xFFFF], slow: true}
  alarms:
    - address: 13065
      type: u32
      name: battery fault
      tripped:
        pack_undervoltage: 3
        high_temperature: 7
        low_temperature: 8
        pack_overvoltage: [11, 12, 15]
        communication: 14
        hardware: 16
        other: 17
    - address: 13069
      type: u32
      name: BMS alarm
      warning:
        <<: &both
          pack_overvoltage: 0
          high_temperature: 1
          low_temperature: 2
          pack_undervoltage: 7
        overcurrent: 3
        cell_imbalance: [5, 9]
        other: 10-12
    - address: 13071
      type: u32
      name: BMS protection
      tripped: {<<: *both, overcurrent: 3-5, hardware: [8-13, 15], communication: 14}
    - address: 13073
      type: u32
      name: BMS fault 1
      warning: {hardware: [8, 9]}
      tripped:
        {hardware: [0, 1, 12], overcurrent: 2, short_circuit: 3, communication: 4, other: [5, 7]}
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

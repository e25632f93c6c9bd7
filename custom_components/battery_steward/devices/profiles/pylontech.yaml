# Register facts: beolink/HA-Pylontech-H1-H2-H3-Easyconf,
# Pylontech-Research/HA-pylontech-force-H3X, OpenEMS.
version: 1
name: Pylontech Force, one tower
manufacturer: Pylontech
topology: series
detection_order: 39
link: {timeout: 4, pause: 0.1, max_gap: 20}
recognise:
  - {address: 0x1000, length: 5, like: Pylon*}
nameplate:
  model: {address: 0x1005, length: 5}
  serial: {address: 0x1450, length: 8}
bank:
  voltage: {address: 0x1103, scale: 0.1}
  current: {address: 0x1104, type: i32, scale: -0.01}
  soc: {address: 0x1107}
  max_charge_current: {address: 0x110A, type: u32, scale: 0.01}
  max_discharge_current: {address: 0x110D, type: i32, scale: -0.01}
  cell_voltage_max: {address: 0x1110, scale: 0.001}
  cell_voltage_min: {address: 0x1111, scale: 0.001}
  temperature: {address: 0x1114, length: 2, type: i16, scale: 0.1}
  soh: {address: 0x1120}
  cell_count: {address: 0x1137}
  cell_voltages: {address: 0x1500, length: 450, scale: 0.001, slow: true}
  cycles: {address: 0x1108}
  alarms:
    - address: 0x1101
      name: protection
      tripped: &protections
        <<: &both
          cell_undervoltage: 0
          cell_overvoltage: 1
          pack_undervoltage: [2, 13]
          pack_overvoltage: [3, 14]
          low_temperature: [4, 6]
          overcurrent: [8, 9]
        high_temperature: [5, 7, 12]
        short_circuit: 10
    - address: 0x1102
      name: alarm
      warning: &warnings {<<: *both, high_temperature: [5, 7, 11, 12]}
    - {address: 0x1100, name: status, tripped: {hardware: 3}, warning: {hardware: 14}}
    # The first tower's own. No source says that the system's always repeat them.
    - {address: 0x1401, name: tower protection, tripped: *protections}
    - {address: 0x1402, name: tower alarm, warning: *warnings}
  # Only the Force H3X has an inverter, on unit 2.
  reserve_soc:
    unit: 2
    address: 40903
    only_if: &h3x
      - {unit: 2, address: 30010, length: 16, like: ["*pylon*", "*H3X*"]}
      - {unit: 2, address: 40902, between: [50, 100]}
  # Its own counters move in whole kWh and jump, so energy is taken from power.
modules:
  stride: 1
  count: 75
  count_from: {address: 0x1136}
  present: voltage
  values:
    voltage: {address: 0x1460, scale: 0.01}
    temperature: {address: 0x14B0, type: i16, scale: 0.1}
limits:
  soc: {unit: 2, address: 40902, min: 50, max: 100, only_if: *h3x}

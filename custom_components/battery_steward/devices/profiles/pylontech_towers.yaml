# Several towers in parallel. Each is a module, as only a tower has an SOC.
version: 1
extends: pylontech
name: Pylontech Force, several towers
topology: parallel
# Before the map for one tower, whose check it would pass too.
detection_order: 38
recognise:
  - {address: 0x1000, length: 5, like: Pylon*}
  - {address: 0x1131, between: [2, 32]}
nameplate:
  # The first tower's. It is also a module's, and towers can change places.
  serial:
bank:
  cell_count:
  cell_voltages:
modules:
  stride: 0x700
  count: 32
  count_from: {address: 0x1131}
  values:
    voltage: {address: 0x1403, scale: 0.1}
    current: {address: 0x1404, type: i32, scale: -0.01}
    soc: {address: 0x1407}
    max_charge_current: {address: 0x140A, type: u32, scale: 0.01}
    max_discharge_current: {address: 0x140D, type: i32, scale: -0.01}
    cell_voltage_max: {address: 0x1410, scale: 0.001}
    cell_voltage_min: {address: 0x1411, scale: 0.001}
    temperature: {address: 0x1414, length: 2}
    soh: {address: 0x1420}
    cell_count: {address: 0x1437}
    serial: {address: 0x1450, length: 8}
    cell_voltages: {address: 0x1500, length: 450, scale: 0.001, slow: true}
    cycles: {address: 0x1408}
    alarms:
      - address: 0x1401
        name: protection
        tripped:
          <<: &both
            cell_undervoltage: 0
            cell_overvoltage: 1
            pack_undervoltage: [2, 13]
            pack_overvoltage: [3, 14]
            low_temperature: [4, 6]
            overcurrent: [8, 9]
          high_temperature: [5, 7, 12]
          short_circuit: 10
      - address: 0x1402
        name: alarm
        warning: {<<: *both, high_temperature: [5, 7, 11, 12]}
      - {address: 0x1400, name: status, tripped: {hardware: 3}, warning: {hardware: 14}}

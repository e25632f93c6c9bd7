# Register facts: gonzalop/wombatt, joyfulhouse/pylxpweb. No limit is known.
version: 1
name: EG4 LL or LifePower4 v2
manufacturer: EG4
topology: parallel
nominal_cell_voltage: 3.2
# Early, because it leaves questions for high addresses unanswered.
detection_order: 25
driver: eg4
link: {timeout: 2, pause: 0.1}
recognise: &pack
  - {address: 36, between: [4, 16]}
  - cells_add_up: true
modules:
  units: 1-16
  present: voltage
  recognise: *pack
  # Its serial is not unique, so a pack goes by its unit id.
  values:
    voltage: {address: 0, scale: 0.01}
    current: {address: 1, type: i16, scale: -0.01}
    cell_voltages: {address: 2, length: 16, scale: 0.001}
    # The sources disagree on 19 and 20. In a capture, 20 is the mean of the sensors.
    temperature: {address: 20, type: i16}
    temperature_max:
      - {address: 19, length: 2, type: i16}
      - {address: 33, length: 3, bits: [0, 7]}
      - {address: 33, length: 3, bits: [8, 15]}
    cell_count: {address: 36}
    max_charge_current: {address: 22}
    soh: {address: 23}
    soc: {address: 24}
    rated_capacity: {address: 37, scale: 0.1}
    cycles: {address: 29, type: u32}
    alarms:
      - address: 26
        name: warning
        warning: &bits
          pack_overvoltage: 0
          cell_overvoltage: 1
          pack_undervoltage: 2
          cell_undervoltage: 3
          overcurrent: [4, 5]
          other: 6
          high_temperature: 7-9
          low_temperature: [10, 11]
          low_soc: 12
      - {address: 27, name: protection, tripped: {<<: *bits, short_circuit: 13}}
      - {address: 28, name: error, tripped: {hardware: 0-2}, warning: {cell_imbalance: 4}}
      - {address: 25, name: state, tripped: {unspecified: 2}}

# Register facts: the vendor's protocol V1.3 in syssi/esphome-pace-bms.
# Its only writable values are protection thresholds, so there is no limit.
version: 1
name: PACE BMS
manufacturer: PACE
topology: parallel
nominal_cell_voltage: 3.2
detection_order: 27
# Not every firmware allows a read across several reserved registers.
link: {timeout: 2, pause: 0.11, max_gap: 1}
# With another protocol selected, a pack answers with data that fails this.
recognise: &pack
  - cells_add_up: true
  - {address: 2, bits: [0, 7], between: [0, 100]}
modules:
  units: 1-15
  present: voltage
  recognise: *pack
  values:
    current: {address: 0, type: i16, scale: -0.01}
    voltage: {address: 1, scale: 0.01}
    soc: {address: 2, bits: [0, 7]}
    soh: {address: 3, bits: [0, 7]}
    rated_capacity: [{address: 6, scale: 0.01}, {address: 5, scale: 0.01}]
    connected: {address: 11, bits: [10, 11]}
    cell_voltages: {address: 15, length: 16, scale: 0.001}
    temperature: {address: 31, length: 4, type: i16, scale: 0.1}
    serial: [{address: 170, length: 10}, {address: 160, length: 10}]
    cycles: {address: 7}
    alarms:
      - address: 9
        name: warning
        warning:
          <<: &both
            cell_overvoltage: 0
            cell_undervoltage: 1
            pack_overvoltage: 2
            pack_undervoltage: 3
            overcurrent: [4, 5]
          high_temperature: [8, 9, 12, 14]
          low_temperature: [10, 11, 13]
          low_soc: 15
      # Bit 15 only says that the pack is full.
      - address: 10
        name: protection
        tripped:
          <<: *both
          short_circuit: 6
          other: 7
          high_temperature: [8, 9, 12, 13]
          low_temperature: [10, 11, 14]
      - {address: 11, name: fault, tripped: {hardware: [0-2, 5, 14], cell_fault: 4}}

# Register facts: the vendor's table in syssi/esphome-jk-bms,
# vantechcorner/jk-pb-rs485-monitor. Its charge current is a trip threshold, so
# there is no limit. Nothing from 0x1420 up is read: the PIN and password are there.
version: 1
name: JK-PB inverter BMS
manufacturer: JK BMS
topology: parallel
nominal_cell_voltage: 3.2
detection_order: 42
link: {timeout: 2, pause: 0.1, max_block: 40, byte_addresses: true}
recognise: &pack
  - any:
      - {address: 0x1400, length: 8, like: [JK_PB*, JK-PB*]}
      - cells_add_up: true
modules:
  units: 1-15
  present: voltage
  recognise: *pack
  values:
    rated_capacity:
      - {address: 0x107C, type: u32, scale: 0.001}
      - {address: 0x12AC, type: u32, scale: 0.001}
    cell_count: {address: 0x106C, type: u32}
    cell_voltages: {address: 0x1200, length: 32, scale: 0.001}
    voltage: {address: 0x1290, type: u32, scale: 0.001}
    current: {address: 0x1298, type: i32, scale: -0.001}
    temperature: {address: 0x129C, length: 2, type: i16, scale: 0.1}
    temperature_max: {address: 0x12FA, length: 2, type: i16, scale: 0.1, slow: true}
    soc: {address: 0x12A6, bits: [0, 7]}
    # The high byte, as the vendor says and a capture shows.
    soh: {address: 0x12B8, bits: [8, 15]}
    connected: {address: 0x12C0}
    cycles: {address: 0x12B0, type: u32}
    # Bit 18 is a missing GPS, and 19 a reminder to change the password.
    alarms:
      - address: 0x12A0
        type: u32
        name: alarm
        warning: {hardware: [0, 2, 3], communication: 10, high_temperature: 21}
        tripped:
          high_temperature: [1, 8, 15]
          cell_overvoltage: 4
          pack_overvoltage: 5
          overcurrent: [6, 13]
          short_circuit: [7, 14]
          low_temperature: 9
          cell_undervoltage: 11
          pack_undervoltage: 12
          hardware: [16, 17, 20]

# Register facts: the vendor's protocol in syssi/esphome-seplos-bms,
# marcelrv/seplosBMSv3. No write was ever seen on a real pack, so there is no limit.
version: 1
name: Seplos BMS V3
manufacturer: Seplos
topology: parallel
nominal_cell_voltage: 3.2
detection_order: 40
link: {timeout: 2, pause: 0.2}
registers: {table: input}
recognise: &pack
  - any:
      - {address: 0x1700, length: 10, like: XZH*}
      - cells_add_up: true
modules:
  # Unit 0, where a lone pack answers, is asked only if the owner enters it.
  units: 1-16
  present: voltage
  recognise: *pack
  values:
    voltage: {address: 0x1000, scale: 0.01}
    current: {address: 0x1001, type: i16, scale: -0.01}
    rated_capacity: [{address: 0x1358, scale: 0.01}, {address: 0x1003, scale: 0.01}]
    soc: {address: 0x1005, scale: 0.1}
    soh: {address: 0x1006, scale: 0.1}
    temperature: {address: 0x1009, scale: 0.1, offset: -273.1}
    temperature_max:
      - {address: 0x100C, scale: 0.1, offset: -273.1}
      - {address: 0x1110, length: 4, scale: 0.1, offset: -273.1}
    max_discharge_current: {address: 0x100F}
    max_charge_current: {address: 0x1010}
    cell_voltages: {address: 0x1100, length: 16, scale: 0.001}
    serial: {address: 0x1715, length: 15}
    cycles: {address: 0x1007}
    # Bits count from the first coil, so 72 is coil 0x1248.
    alarms:
      - table: coils
        address: 0x1200
        length: 144
        name: coils 0x1200
        warning:
          cell_undervoltage: [0-15, 74]
          cell_overvoltage: [16-31, 72]
          low_temperature: [32-39, 82, 86, 90]
          high_temperature: [40-47, 80, 84, 88, 92]
          pack_overvoltage: 76
          pack_undervoltage: 78
          overcurrent: [96, 99]
          low_soc: 114
          cell_imbalance: 116
        tripped:
          cell_overvoltage: 73
          cell_undervoltage: 75
          pack_overvoltage: 77
          pack_undervoltage: 79
          high_temperature: [81, 85, 89, 93]
          low_temperature: [83, 87, 91]
          overcurrent: [97, 98, 100, 101, 106, 107]
          short_circuit: [102, 104]
          low_soc: 115
          hardware: [136-139, 141, 142]
          cell_fault: 140
          other: 143

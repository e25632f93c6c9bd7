# A master pack with the map that holds the bank's totals, and the packs after it.
version: 1
extends: eg4
name: EG4 with a master pack
driver: eg4_master
recognise:
  - {address: 0, type: u64, one_of: 0}
  - {address: 15, type: u64, one_of: 0}
  - {address: 41, between: [0, 16]}
  - {address: 22, scale: 0.01, between: [10, 60]}
  - {address: 21, between: [0, 100]}
bank:
  soc: {address: 21}
  voltage: {address: 22, scale: 0.01}
  current: {address: 23, type: i16, scale: -0.01}
  temperature: {address: 24, type: i16}
  soh: {address: 32}
  cell_voltage_max: {address: 37, scale: 0.001}
  cell_voltage_min: {address: 38, scale: 0.001}
  cell_count: {address: 41}
  cell_voltages: {address: 113, length: 16, scale: 0.001, slow: true}
  cycles: {address: 30}
  alarms:
    - address: 20
      name: protection
      tripped:
        short_circuit: 0
        cell_undervoltage: 3
        overcurrent: [4, 5]
        other: 6
        high_temperature: [7, 10, 11]
        low_temperature: [8, 9]
        cell_overvoltage: 12
        unspecified: 13
        pack_overvoltage: 14
    # No source gives these bits. Among the protections, 1 and 15 are no faults.
    - {address: 34, name: warning, warning: {unspecified: [0, 2-14]}}
extras:
  remaining: {address: 26, scale: 0.01}
  full: {address: 27, scale: 0.01}

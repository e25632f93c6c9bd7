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
extras:
  remaining: {address: 26, scale: 0.01}
  full: {address: 27, scale: 0.01}

# Register facts: davidrapan/ha-solarman, kellerza/sunsynk.
version: 1
name: Deye or Sunsynk, three-phase low voltage
manufacturer: Deye
topology: parallel
nominal_cell_voltage: 3.2
# After the rack batteries, whose current at address 0 can look like a type code.
detection_order: 50
driver: deye_packs
link: {timeout: 3, max_block: 40, max_gap: 10}
registers: {missing: {u16: 0xFFFF}}
recognise:
  - {address: 0, one_of: [5, 0x0500]}
  - any: [{address: 588, between: [0, 100]}, {address: 108, between: [0, 350]}]
nameplate:
  serial: {address: 3, length: 5}
# The inverter's own reading, else what the BMS told it.
bank:
  rated_capacity: {address: 102}
  # Shutdown, and "low batt", under which it discharges only in a power cut.
  cutoff_soc: {address: 115}
  reserve_soc: {address: 117}
  max_charge_current: {address: 212}
  max_discharge_current: {address: 213}
  temperature:
    - {address: 586, scale: 0.1, offset: -100, missing: [0, 0xFFFF]}
    - {address: 217, scale: 0.1, offset: -100, missing: [0, 0xFFFF]}
  voltage: [{address: 587, scale: 0.01}, {address: 215, scale: 0.01}]
  soc: [{address: 588, missing: [0, 0xFFFF]}, {address: 214}]
  power: {address: 590, type: i16}
  current: {address: 591, type: i16, scale: 0.01}
  # No source gives the meaning of single bits, here or for the packs.
  alarms:
    - {address: 220, name: BMS alarm, warning: {unspecified: 0-15}}
    - {address: 221, name: BMS fault, tripped: {unspecified: 0-15}}
extras:
  # The 14 to 20 kW models split the current over two inputs.
  current: {address: 594, type: i16, scale: 0.01}
modules:
  stride: 38
  count: 20
  count_from: {address: 10002}
  present: voltage
  values:
    serial: {address: 10032, length: 8}
    voltage: {address: 10040, scale: 0.1}
    current: {address: 10041, type: i16, scale: 0.1}
    temperature: {address: 10042, scale: 0.1, offset: -100}
    temperature_max: {address: 10043, scale: 0.1, offset: -100}
    soc: {address: 10047, scale: 0.1}
    soh: {address: 10048, scale: 0.1}
    rated_capacity: {address: 10050, scale: 0.1}
    cell_voltage_max: {address: 10054, scale: 0.001}
    cell_voltage_min: {address: 10055, scale: 0.001}
    cycles: {address: 10056}
    alarms:
      - {address: 10058, type: u32, name: warning, warning: {unspecified: 0-31}}
      - {address: 10060, type: u32, name: fault, tripped: {unspecified: 0-31}}
limits:
  gate: {address: 108, min: 0, max: 350, measures: current, function: 16}

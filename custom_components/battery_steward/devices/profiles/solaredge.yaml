# Register facts: SolarEdge's power control protocol,
# WillCodeForCats/solaredge-modbus-multi, frenck/python-solaredged.
version: 1
name: SolarEdge
manufacturer: SolarEdge
topology: independent
voltage_of: bus
detection_order: 30
# Over Wi-Fi it can stall, and Home Assistant's own integration waits 30 s for it.
# Giving up sooner would drop the link that both use.
link: {timeout: 5, stall: 31, max_gap: 44}
registers: {word_order: low_first, missing: {u64: 0xFFFFFFFFFFFFFFFF}}
recognise:
  - {address: 40000, length: 2, like: SunS}
  - {address: 40004, length: 16, like: SolarEdge*}
nameplate:
  model: {address: 40020, length: 16}
  firmware: {address: 40044, length: 8}
  serial: {address: 40052, length: 16}
bank:
  reserve_soc: {address: 57352, type: f32}
modules:
  addresses: [57600, 57856, 58368]
  # A working battery has been seen with a rated energy of 0.
  present: [rated_energy, serial]
  values:
    serial: {address: 57648, length: 16}
    rated_energy:
      - {address: 57666, type: f32, scale: 0.001}
      - {address: 57726, type: f32, scale: 0.001}
    max_charge_power: {address: 57668, type: f32, missing: 0}
    max_discharge_power: {address: 57670, type: f32, missing: 0}
    temperature: {address: 57708, type: f32}
    temperature_max: {address: 57710, type: f32, missing: 0}
    voltage: {address: 57712, type: f32}
    # Real devices give current and power opposite signs.
    current: {address: 57714, type: f32}
    power: {address: 57716, type: f32, scale: -1}
    energy_discharged: {address: 57718, type: u64, scale: 0.001}
    energy_charged: {address: 57722, type: u64, scale: 0.001}
    soh: {address: 57730, type: f32}
    soc: {address: 57732, type: f32}
    alarms: {address: 57734, type: u32, name: status, codes: true, tripped: {other: 5}}
limits:
  gate:
    address: 57358
    type: f32
    # One inverter resets 0 W, but keeps 1 W.
    min: 1
    max: 100000
    measures: power
    # It is part of a timed command. The longest time-out needs the fewest writes.
    lapses_after: 86400
    discharge_limit: {address: 57360, type: f32}
    first:
      # Self-consumption after a time-out, where a real device had "off".
      - {address: 57354, value: 7}
      - {address: 57355, type: u32, value: 86400}
      - {address: 57348, value: 4}
      # Outside remote control this reads 0xFFFF, which cannot be written back.
      - {address: 57357, value: 7, missing: 0xFFFF, optional: true}

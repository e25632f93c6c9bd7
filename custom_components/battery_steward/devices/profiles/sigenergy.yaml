# Register facts: Sigenergy's Modbus protocol V2.9, evcc,
# TypQxQ/Sigenergy-Local-Modbus.
version: 1
name: Sigenergy SigenStor
manufacturer: Sigenergy
topology: independent
detection_order: 85
link: {timeout: 3, pause: 1, max_block: 124, max_gap: 60}
registers: {table: input}
recognise:
  - {unit: 247, address: 30003, between: [0, 9]}
  - any:
      - {unit: 247, address: 30014, between: [1, 1000]}
      - {unit: 247, address: 30083, type: u32, between: [50, 500000]}
bank:
  soc: {unit: 247, address: 30014, scale: 0.1}
  power: {unit: 247, address: 30037, type: i32, scale: -1}
  max_charge_power: {unit: 247, address: 30068, type: u32, missing: [0, 0xFFFFFFFF]}
  max_discharge_power: {unit: 247, address: 30070, type: u32, missing: [0, 0xFFFFFFFF]}
  rated_energy: {unit: 247, address: 30083, type: u32, scale: 0.01}
  cutoff_soc: {unit: 247, address: 30086, scale: 0.1}
  soh: {unit: 247, address: 30087, scale: 0.1}
  reserve_soc: {unit: 247, address: 40046, table: holding, scale: 0.1}
  alarms:
    - unit: 247
      address: 30029
      <<: &battery_alarms
        name: alarm 3
        warning: {other: 0, high_temperature: 2, low_temperature: 4}
        tripped: {insulation: 1, hardware: 3, unspecified: 5, high_temperature: 6}
modules:
  # A module is an inverter with its whole stack: the protocol goes no finer.
  units: 1-8
  present: rated_energy
  values:
    serial: {address: 30515, length: 10}
    rated_energy: {address: 30548, type: u32, scale: 0.01}
    max_charge_power: {address: 30550, type: u32, missing: [0, 0xFFFFFFFF]}
    max_discharge_power: {address: 30552, type: u32, missing: [0, 0xFFFFFFFF]}
    energy_charged: {address: 30568, type: u64, scale: 0.01}
    energy_discharged: {address: 30574, type: u64, scale: 0.01}
    power: {address: 30599, type: i32, scale: -1}
    soc: {address: 30601, scale: 0.1}
    soh: {address: 30602, scale: 0.1}
    temperature: {address: 30603, type: i16, scale: 0.1}
    temperature_max: {address: 30620, type: i16, scale: 0.1}
    cell_voltage_max: {address: 30622, scale: 0.001}
    cell_voltage_min: {address: 30623, scale: 0.001}
    alarms: {address: 30607, <<: *battery_alarms}
limits:
  soc: {unit: 247, address: 40047, scale: 0.1, min: 0, max: 100, missing: 0xFFFF}

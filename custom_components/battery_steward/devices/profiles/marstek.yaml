# Register facts: ViperRNMC/marstek_venus_modbus,
# sphings79/Marstek-Venus-Firmware-Reverse-Engineering, evcc.
version: 1
name: Marstek Venus E v3
manufacturer: Marstek
topology: independent
# It is empty at 11 to 12 %, and has no register that says so.
cutoff_soc: 12
# First, because its replies to other profiles' questions are malformed.
detection_order: 10
# It stalls for 4.5 s while it uploads, and any hole fails a whole block.
link: {timeout: 6, pause: 0.15, max_block: 32, max_gap: 2}
recognise:
  - {address: 31000, length: 10, like: VNSE3*}
nameplate:
  model: {address: 31000, length: 10}
  serial: {address: 30304, length: 6}
bank:
  power: {address: 30001, type: i16, scale: -1}
  voltage: {address: 32100, scale: 0.01}
  # It reads 0 for a moment after a restart, and never discharges that far.
  soc: {address: 32104, missing: 0}
  rated_energy: {address: 32105, scale: 0.001}
  energy_charged: {address: 33000, type: u32, scale: 0.01}
  energy_discharged: {address: 33002, type: u32, scale: 0.01}
  temperature: {address: 35010, length: 2, type: i16, scale: 0.1}
  # The owner's caps, to which it cuts a set point. A Venus D reads 0 after a restart.
  max_charge_power: {address: 44002, missing: 0}
  max_discharge_power: {address: 44003, missing: 0}
modules:
  stride: 100
  count: 1
  share_converter: true
  present: voltage
  values:
    voltage: {address: 34000, scale: 0.01}
    current: {address: 34001, type: i16, scale: -0.1}
    soc: {address: 34002, scale: 0.1, missing: 0}
    cell_voltage_max: {address: 34005, scale: 0.001}
    cell_voltage_min: {address: 34006, scale: 0.001}
    temperature: {address: 34013, length: 4, type: i16, scale: 0.1}
    cycles: {address: 34003}
    cell_voltages: {address: 34018, length: 16, scale: 0.001, slow: true}
    # The meaning of most bits is not published.
    alarms:
      - {address: 34007, type: u32, name: protection, tripped: {unspecified: 0-31}, slow: true}
limits:
  gate: {address: 44002, min: 0, max: 2500, measures: power}
  set_point:
    address: 42021
    charge_address: 42020
    direction: {address: 42010, stop: 0, charge: 1, discharge: 2}
    min: -2500
    max: 2500
    storage: volatile
    # Some firmware drops remote control after about two minutes.
    lapses_after: 100
    first:
      # 0x55BB reloads the owner's work mode. Some firmware ignores it until that mode
      # is written, which wears the EEPROM, and the trading mode reads as another.
      - address: 42000
        value: 0x55AA
        always: true
        release: {value: 0x55BB, work_mode: 43000}

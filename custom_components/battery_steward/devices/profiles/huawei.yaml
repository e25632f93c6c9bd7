# Register facts: wlcrs/huawei-solar-lib, bolliy/ioBroker.sun2000, evcc.
version: 1
name: Huawei LUNA2000
manufacturer: Huawei
topology: independent
# Whether a pack's voltage is taken before or after its optimiser is not known.
voltage_of: bus
detection_order: 20
# The time-out is under the link's own 10 s, at which pymodbus logs an error.
link: {timeout: 9.5, pause: 0.05, connect_delay: 1.5, max_block: 64, max_gap: 15}
registers:
  missing: {u16: 0xFFFF, i16: 0x7FFF, u32: 0xFFFFFFFF, i32: 0x7FFFFFFF}
recognise:
  - {address: 30000, length: 15, like: [SUN2000*, SUN5000*, EDF ESS*, Powershifter*, SWI300*]}
nameplate:
  model: {address: 30000, length: 15}
  serial: {address: 30015, length: 10}
bank:
  rated_energy: {address: 37758, type: u32, scale: 0.001}
  soc: [{address: 37760, scale: 0.1}, {address: 37004, scale: 0.1}]
  voltage: {address: 37763, scale: 0.1}
  current: {address: 37764, type: i16, scale: -0.1}
  power: [{address: 37765, type: i32, scale: -1}, {address: 37001, type: i32, scale: -1}]
  energy_charged: {address: 37780, type: u32, scale: 0.01}
  energy_discharged: {address: 37782, type: u32, scale: 0.01}
  temperature: {address: 37022, type: i16, scale: 0.1}
  max_charge_power: {address: 37046, type: u32, missing: [0, 0xFFFFFFFF]}
  max_discharge_power: {address: 37048, type: u32, missing: [0, 0xFFFFFFFF]}
  cutoff_soc: {address: 47082, scale: 0.1}
  reserve_soc: {address: 47102, scale: 0.1}
  alarms:
    - {address: 37000, name: tower 1 status, codes: true, tripped: {other: 3}}
    - {address: 37741, name: tower 2 status, codes: true, tripped: {other: 3}, slow: true}
    - {address: 37762, name: battery status, codes: true, tripped: {other: 3}}
    # The inverter's alarms 2068, battery abnormal, and 2069, reverse connection.
    - {address: 32009, name: alarm 2, warning: {other: 9}, slow: true}
    - {address: 32010, name: alarm 3, tripped: {hardware: 4}, slow: true}
modules:
  stride: 42
  count: 6
  present: serial
  values:
    serial: {address: 38200, length: 10}
    soc: {address: 38229, scale: 0.1}
    power: {address: 38233, type: i32, scale: -1}
    voltage: {address: 38235, scale: 0.1}
    current: {address: 38236, type: i16, scale: -0.1}
    # The highest and the lowest. 37920 and up is a calibration status, not an SOH.
    temperature: {address: 38452, stride: 2, length: 2, type: i16, scale: 0.1}
limits:
  soc: {address: 47081, scale: 0.1, min: 90, max: 100}
  gate: {address: 47075, type: u32, min: 0, max: 100000, measures: power}

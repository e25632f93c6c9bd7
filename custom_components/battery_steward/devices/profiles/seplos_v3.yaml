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
    max_discharge_current: {address: 0x100F}
    max_charge_current: {address: 0x1010}
    cell_voltages: {address: 0x1100, length: 16, scale: 0.001}
    serial: {address: 0x1715, length: 15}

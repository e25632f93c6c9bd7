# Register facts: victronenergy/dbus_modbustcp and dbus-systemcalc-py.
version: 1
name: Victron GX
manufacturer: Victron Energy
topology: parallel
detection_order: 80
driver: victron
link: {timeout: 3, max_gap: 40}
recognise:
  - {unit: 100, address: 800, length: 6, like: "????????????"}
  - any:
      - {unit: 100, address: 843, between: [0, 100]}
      - {unit: 100, address: 2705, type: i16, between: [-1, 10000]}
nameplate:
  serial: {unit: 100, address: 800, length: 6}
bank:
  voltage: {unit: 100, address: 840, scale: 0.1}
  current: {unit: 100, address: 841, type: i16, scale: -0.1}
  power: {unit: 100, address: 842, type: i16, scale: -1}
  soc: {unit: 100, address: 843, missing: 0}
  # The minimum SOC of ESS. BatteryLife raises it by itself.
  reserve_soc: {unit: 100, address: 2901, scale: 0.1}
extras:
  battery_life: {unit: 100, address: 2900}
  active_minimum: {unit: 100, address: 2903, scale: 0.1}
modules:
  # A module is a battery service. The likeliest ids come first.
  units: [225, 226, 224, 223, 227-247, 204-222, 1-99, 101-203]
  present: voltage
  # A GX has no sentinel: what a service does not supply reads 0.
  values:
    voltage: {address: 259, scale: 0.01}
    current: {address: 261, type: i16, scale: -0.1}
    temperature: {address: 262, type: i16, scale: 0.1, missing: 0}
    temperature_max: {address: 319, type: i16, scale: 0.1, missing: 0}
    soc: {address: 266, scale: 0.1, missing: 0}
    soh: {address: 304, scale: 0.1}
    max_charge_current: {address: 307, scale: 0.1, missing: 0}
    max_discharge_current: {address: 308, scale: 0.1, missing: 0}
    cell_voltage_min: {address: 1290, scale: 0.01}
    cell_voltage_max: {address: 1291, scale: 0.01}
    cycles: {address: 284, missing: 0}
    # Each reads 1 for a warning and 2 for an alarm.
    alarms:
      - {address: 268, name: low voltage, warning: {pack_undervoltage: 0}, tripped: {pack_undervoltage: 1}}
      - {address: 269, name: high voltage, warning: {pack_overvoltage: 0}, tripped: {pack_overvoltage: 1}}
      - {address: 272, name: low SOC, warning: {low_soc: 0}, tripped: {low_soc: 1}}
      - {address: 273, name: low temperature, warning: {low_temperature: 0}, tripped: {low_temperature: 1}}
      - {address: 274, name: high temperature, warning: {high_temperature: 0}, tripped: {high_temperature: 1}}
      - {address: 275, name: mid-point voltage, warning: {cell_imbalance: 0}, tripped: {cell_imbalance: 1}}
      - {address: 278, name: fuse, warning: {hardware: 0}, tripped: {hardware: 1}}
      - {address: 279, name: internal temperature, warning: {high_temperature: 0}, tripped: {high_temperature: 1}}
      - {address: 320, name: charge current, warning: {overcurrent: 0}, tripped: {overcurrent: 1}}
      - {address: 321, name: discharge current, warning: {overcurrent: 0}, tripped: {overcurrent: 1}}
      - {address: 322, name: cell imbalance, warning: {cell_imbalance: 0}, tripped: {cell_imbalance: 1}}
      - {address: 323, name: internal failure, warning: {hardware: 0}, tripped: {hardware: 1}}
      - {address: 324, name: high charge temperature, warning: {high_temperature: 0}, tripped: {high_temperature: 1}}
      - {address: 325, name: low charge temperature, warning: {low_temperature: 0}, tripped: {low_temperature: 1}}
      - {address: 326, name: low cell voltage, warning: {cell_undervoltage: 0}, tripped: {cell_undervoltage: 1}}
      - {address: 327, name: BMS cable, warning: {communication: 0}, tripped: {communication: 1}}
      - {address: 328, name: contactor, warning: {hardware: 0}, tripped: {hardware: 1}}
      - {address: 329, name: high current, warning: {overcurrent: 0}, tripped: {overcurrent: 1}}
      # A CAN-bus stack is one service, which counts its silent modules.
      - {address: 1302, name: modules offline, codes: true, warning: {communication: 1-255}}
limits:
  # The owner's value can be -1, for no limit. It comes back as it was.
  # Behind a Lynx or VE.Bus BMS, exactly 0 A also stops the sun from supplying the house.
  gate: {unit: 100, address: 2705, type: i16, min: 1, max: 10000, measures: current}

# Register facts: victronenergy/dbus_modbustcp and dbus-systemcalc-py.
version: 1
name: Victron GX
manufacturer: Victron Energy
topology: parallel
detection_order: 80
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
modules:
  # A module is a battery service. The likeliest ids come first.
  units: [225, 226, 224, 223, 227-247, 204-222, 1-99, 101-203]
  present: voltage
  # A GX has no sentinel: what a service does not supply reads 0.
  values:
    voltage: {address: 259, scale: 0.01}
    current: {address: 261, type: i16, scale: -0.1}
    temperature: {address: 262, type: i16, scale: 0.1, missing: 0}
    soc: {address: 266, scale: 0.1, missing: 0}
    soh: {address: 304, scale: 0.1}
    max_charge_current: {address: 307, scale: 0.1, missing: 0}
    max_discharge_current: {address: 308, scale: 0.1, missing: 0}
    cell_voltage_min: {address: 1290, scale: 0.01}
    cell_voltage_max: {address: 1291, scale: 0.01}
limits:
  # The owner's value can be -1, for no limit. It comes back as it was.
  gate: {unit: 100, address: 2705, type: i16, min: 0, max: 10000, measures: current}

# The Venus E v1 and v2, behind an RS485 gateway. What it calls itself is not known.
version: 1
extends: marstek
name: Marstek Venus E v1 or v2
detection_order: 70
link: {timeout: 3, pause: 0.05, max_gap: 0}
recognise:
  - {address: 44000, between: [800, 1000]}
  - any:
      - {address: 32105, between: [1000, 20000]}
      - {address: 32100, scale: 0.01, between: [38, 60]}
nameplate:
  model:
  serial: {address: 31200, length: 10}
bank:
  # From the AC side, the one power whose sign the sources agree on.
  power: {address: 32202, type: i32, scale: 1}
  # The scale is not certain. Tenths would be too hot for whole degrees.
  temperature:
    - {address: 35010, length: 2, type: i16}
    - {address: 35010, length: 2, type: i16, scale: 0.1}
  cell_voltage_max: {address: 37007, scale: 0.001}
  cell_voltage_min: {address: 37008, scale: 0.001}
  cutoff_soc: {address: 44001, scale: 0.1}
  alarms:
    - address: 36101
      name: fault
      slow: true
      warning: {low_soc: 3, communication: 4}
      tripped: {pack_overvoltage: 0, pack_undervoltage: 1, overcurrent: 2, unspecified: 5}
modules:
limits:
  soc: {address: 44000, scale: 0.1, min: 80, max: 100}

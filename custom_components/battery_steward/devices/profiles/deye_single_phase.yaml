# The same addresses mean other things here: 210 is a BMS voltage on three-phase.
version: 1
extends: deye
name: Deye or Sunsynk, single-phase
recognise:
  - {address: 0, one_of: [3, 0x0300, 0x0103, 0x0104]}
  - any: [{address: 184, between: [0, 100]}, {address: 210, between: [0, 350]}]
bank:
  rated_capacity: {address: 204}
  cutoff_soc: {address: 217}
  reserve_soc: {address: 219}
  max_charge_current: {address: 314}
  max_discharge_current: {address: 315}
  temperature:
    - {address: 182, scale: 0.1, offset: -100, missing: [0, 0xFFFF]}
    - {address: 319, scale: 0.1, offset: -100, missing: [0, 0xFFFF]}
  voltage: [{address: 183, scale: 0.01}, {address: 317, scale: 0.01}]
  soc: [{address: 184, missing: [0, 0xFFFF]}, {address: 316}]
  power: {address: 190}
  # In tenths on some models, which the driver notices.
  current: {address: 191}
  alarms:
    - {address: 322, name: BMS alarm, warning: {unspecified: 0-15}}
    - {address: 323, name: BMS fault, tripped: {unspecified: 0-15}}
extras:
limits:
  gate: {address: 210}

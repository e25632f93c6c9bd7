# Several packs, of which one works at a time, and solar inputs.
version: 1
extends: marstek
name: Marstek Venus D
driver: marstek_pv
recognise:
  - {address: 31000, length: 10, like: VNSD*}
bank:
  # Its counters leave out what the solar inputs charge.
  energy_charged:
  energy_discharged:
extras:
  pv_1: {address: 30037, scale: 0.1}
  pv_2: {address: 30038, scale: 0.1}
  pv_3: {address: 30039, scale: 0.1}
  pv_4: {address: 30040, scale: 0.1}
modules:
  count: 7
  count_from: {address: 32109}

version: 1
extends: marstek_d
name: Marstek Venus A
recognise:
  - {address: 31000, length: 10, like: VNSA*}
limits:
  gate: {max: 1500}
  set_point: {min: -1500, max: 1500}

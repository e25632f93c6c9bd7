# Only the first battery input. What a "pack" is on these is not known.
version: 1
extends: deye
name: Deye or Sunsynk, three-phase high voltage
topology: series
driver:
extras:
recognise:
  - {address: 0, one_of: [6, 7, 8, 0x0600, 0x0601]}
  - any: [{address: 588, between: [0, 100]}, {address: 108, between: [0, 350]}]
bank:
  voltage: [{address: 587, scale: 0.1}, {address: 215, scale: 0.1}]
  power: {scale: 10}
modules:

# An SBR or SBH stack asked on its own unit id. The limits are the inverter's.
version: 1
extends: sungrow
name: Sungrow SBR or SBH battery
detection_order: 60
driver:
extras:
limits:
link: {max_gap: 4}
recognise:
  - {address: 10740, scale: 0.1, between: [90, 700]}
  - {address: 10744, between: [20, 100]}
nameplate:
  serial: {address: 10710}
  firmware: {address: 10720, length: 10}
bank:
  voltage: {address: 10740}
  temperature: {address: 10742}
  temperature_max: {address: 10760, type: i16, scale: 0.1}
  soc: {address: 10743}
  soh: {address: 10744, scale: 1}
  energy_charged: {address: 10745}
  energy_discharged: {address: 10747}
  cell_voltage_max: {address: 10756, scale: 0.0001}
  cell_voltage_min: {address: 10758, scale: 0.0001}
  # No source gives the sign of the current at 10741.
  current:
  power:
  max_charge_current:
  max_discharge_current:
  rated_energy:
  soc_window_max:
  soc_window_min:
  cutoff_soc:
  reserve_soc:
  cycles:
  alarms:
modules:
  on_units:

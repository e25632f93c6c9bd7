# How other integrations name a battery's entities. table.py defines the columns.
# Names, signs and modes are facts from each integration's source. Signs that a source
# leaves open are those of evcc's templates, or of our profiles of the same registers.
#
# A key is looked up as the row's `unique_id`, in the domain that it starts with or
# else among the sensors.
#   {id}      the text that one battery's unique ids have in common
#   a | b     alternatives, the best first
#   # and *   any number and any text; all entities that match make up the reading
#   {n}, {m}  numbers that tell modules apart; {serial} is any text that does
# A key with {id} or * is a whole unique id. Without {id}, it is used only where the
# config entry has one battery.

# Home Assistant's own integrations

- name: SolarEdge Modbus
  domains: [solaredge_modbus]
  charging_positive: true
  bus_voltage: true
  profile: solaredge
  readings:
    soc: storage_state_of_charge
    reserve_soc: number.backup_reserve
  modules:
    unique_id: "{id}_battery_{serial}_{key}"
    readings:
      soc: state_of_energy
      soh: state_of_health
      power: dc_power
      voltage: dc_voltage
      current: dc_current
      temperature: temperature
      energy_charged: energy_imported
      energy_discharged: energy_exported
      rated_energy: rated_energy | energy_max
    alarms:
      - {tripped: [fault], keys: {status: other}}
  gate:
    key: number.charge_limit
    effect: remote_control
    # Some firmware resets a limit of 0 W.
    pause_value: 1
    lapses_after: 3600
    discharge_limit: number.discharge_limit
    # The default mode comes first: it can be "off", and remote control starts in it.
    modes:
      - {key: select.storage_default_mode, option: maximize_self_consumption}
      - {key: select.storage_control_mode, option: remote_control}
      - {key: select.storage_command_mode, option: maximize_self_consumption, optional: true}

- name: Fronius
  domains: [fronius]
  unique_id: "{id}-{key}"
  charging_positive: false
  # SunSpec has neither the battery's size nor its temperature, voltage or cells.
  profile: sunspec
  profile_reads: false
  modbus_port: modbus_port
  readings:
    soc: state_of_charge
    power: "*-power_flow-power_battery"
    charge_power: "*-power_flow-power_battery_charge"
    discharge_power: "*-power_flow-power_battery_discharge"
    voltage: voltage_dc
    current: current_dc
    temperature: temperature_cell
    energy_charged: "*-storage_energy_charged_total"
    energy_discharged: "*-storage_energy_discharged_total"
    rated_energy: capacity_designed | capacity_maximum
    reserve_soc: number.*-modbus-battery_minimum_reserve
    cell_voltage_min: voltage_dc_minimum_cell
    cell_voltage_max: voltage_dc_maximum_cell
  gate:
    key: number.*-modbus-battery_charge_power_limit
    effect: limit_switch
    modes:
      - {key: switch.*-modbus-battery_charge_power_limit_enabled, option: "on", after: true}

- name: Sofar
  domains: [sofar]
  by_translation_key: true
  charging_positive: true
  readings:
    soc: battery_state_of_charge_total
    soh: battery_state_of_health_total
    power: battery_power_total
    energy_charged: battery_input_energy_total
    energy_discharged: battery_output_energy_total
    rated_capacity: bat_config_capacity
    cutoff_soc: on_grid_discharge_cutoff_soc
    # These are the packs', and nothing says which string a pack is in.
    cell_voltage_min: "*:cell_voltage_min"
    cell_voltage_max: "*:cell_voltage_max"
  alarms:
    - warning: ["on"]
      keys:
        binary_sensor.fault_battery: other
        binary_sensor.fault_battery_pack: other
  modules:
    readings:
      soc: state_of_charge
      soh: state_of_health
      power: power
      voltage: voltage
      current: current
      temperature: temperature
      cycles: charge_cycle

- name: E3/DC
  domains: [e3dc]
  charging_positive: false
  readings:
    soc: battery_soc
    power: battery_power
    rated_energy: full_charge_energy

# Its current has no sign, and it has no power to take one from.
- name: Bluetti Modbus
  domains: [bluetti_modbus]
  readings:
    soc: b_soc
    soh: b_soh
    voltage: b_v
    energy_charged: b_i_e
    energy_discharged: b_o_e
    cutoff_soc: number.b_soc_low
    cell_count: b_cell_count
    cycles: b_cycle_count
  soc_limit: {key: number.b_soc_high}

- name: GoodWe
  domains: [goodwe]
  unique_id: goodwe-{key}-{id}
  charging_positive: false
  readings:
    soc: battery_soc
    soh: battery_soh
    power: pbattery1
    voltage: vbattery1
    current: ibattery1
    temperature: battery_temperature
    energy_charged: e_bat_charge_total
    energy_discharged: e_bat_discharge_total
    discharge_depth: number.battery_discharge_depth
    cell_voltage_min: battery_min_cell_voltage
    cell_voltage_max: battery_max_cell_voltage
  alarms:
    - {warning: ["[1-9]*"], keys: {battery_error_l: other, battery_error_h: other}}
  # Only the custom integration of the same domain has it.
  soc_limit: {key: number.soc_upper_limit}
  gate: {key: number.battery_charge_current}

- name: Victron GX
  domains: [victron_gx]
  by_translation_key: true
  charging_positive: true
  topology: parallel
  readings:
    soc: system_dc_battery_soc
    power: system_dc_battery_power
    voltage: system_dc_battery_voltage
    current: system_dc_battery_current
    reserve_soc: number.system_ess_min_soc_limit
  modules:
    readings:
      soc: battery_soc
      soh: battery_soh
      power: battery_power
      voltage: battery_voltage
      current: battery_current
      temperature: battery_temperature
      energy_charged: battery_charged_energy
      energy_discharged: battery_discharged_energy
      rated_capacity: battery_installed_capacity
      cell_voltage_min: battery_min_cell_voltage
      cell_voltage_max: battery_max_cell_voltage
      cell_voltages: battery_cell_cell_id_voltage
      cycles: battery_total_charge_cycles
    alarms:
      - warning: [warning]
        tripped: [alarm]
        keys:
          battery_high_cell_voltage: cell_overvoltage
          battery_high_voltage: pack_overvoltage
          battery_low_cell_voltage: cell_undervoltage
          battery_low_voltage: pack_undervoltage
          battery_cell_imbalance: cell_imbalance
          battery_high_charge_current: overcurrent
          battery_high_discharge_current: overcurrent
          battery_high_temperature: high_temperature
          battery_high_charge_temperature: high_temperature
          battery_low_temperature: low_temperature
          battery_low_charge_temperature: low_temperature
          battery_internal_failure: hardware
          battery_fuse_blown: hardware
  gate:
    key: number.system_ess_max_charge_current
    effect: dvcc
    pause_value: 1
    modes:
      - {key: switch.system_dvcc, option: "on"}

- name: SMA Solar
  domains: [sma]
  unique_id: "{id}-{key}"
  readings:
    soc: "6100_00295A00_0"
    charge_power: "6100_00496900_0"
    discharge_power: "6100_00496A00_0"
    voltage: "6100_00495C00_0"
    current: "6100_40495D00_#"
    temperature: "6100_40495B00_#"
    energy_charged: "6400_00496700_0"
    energy_discharged: "6400_00496800_0"

- name: Kostal Plenticore
  domains: [kostal_plenticore]
  readings:
    soc: devices:local:battery_SoC
    power: devices:local:battery_P
    energy_charged: "{id}_scb:statistic:EnergyFlow_Statistic:EnergyCharge*:Total"
    energy_discharged: scb:statistic:EnergyFlow_Statistic:EnergyDischarge:Total
    cutoff_soc: number.devices:local_Battery:MinSoc
    cycles: devices:local:battery_Cycles

- name: Enphase Envoy
  domains: [enphase_envoy]
  readings:
    soc: battery_level
    # Only with a storage meter.
    energy_charged: lifetime_battery_charged
    energy_discharged: lifetime_battery_discharged
    rated_energy: max_capacity
    reserve_soc: reserve_soc
  modules:
    unique_id: "{serial}_{key}"
    # Other entities end in "_soc" too, such as the reserve.
    requires: real_power_mw | temperature
    readings:
      soc: soc
      power: real_power_mw
      temperature: temperature

- name: Tesla Powerwall
  domains: [powerwall]
  readings:
    soc: charge
    power: battery_instant_power
    energy_charged: battery_import
    energy_discharged: battery_export
    rated_energy: "{id}_*_battery_capacity"
    reserve_soc: backup_reserve

- name: Tesla Fleet, Teslemetry, Tessie
  domains: [tesla_fleet, teslemetry, tessie]
  unique_id: "{id}-{key}"
  readings:
    soc: percentage_charged
    power: battery_power
    rated_energy: total_pack_energy
    reserve_soc: number.backup_reserve_percent

# Its two limits may hold in battery-first periods only, so neither is used.
- name: Growatt
  domains: [growatt_server]
  unique_id: "{id}-{key}"
  readings:
    soc: tlx_statement_of_charge | mix_statement_of_charge
    charge_power: tlx_battery_#_charge_w | mix_battery_charge
    discharge_power: tlx_battery_#_discharge_w | mix_battery_discharge_kw | mix_battery_discharge_w
    energy_charged: tlx_all_batteries_charge_total | mix_battery_charge_lifetime
    energy_discharged: tlx_all_batteries_discharge_total | mix_battery_discharge_lifetime
    cutoff_soc: number.{id}_battery_discharge_soc_limit_on_grid

- name: HomeWizard
  domains: [homewizard]
  charging_positive: true
  readings:
    soc: state_of_charge_pct
    power: active_power_w
    energy_charged: total_power_import_kwh
    energy_discharged: total_power_export_kwh
    cycles: cycles
  gate:
    key: select.*_battery_group_mode
    pause_option: zero_discharge_only
    effect: group_mode
    on_other_entry: true

- name: Indevolt
  domains: [indevolt]
  by_translation_key: true
  readings:
    soc: battery_soc
    power: battery_power
    voltage: main_voltage
    temperature: main_temperature
    energy_charged: battery_total_charging_energy
    energy_discharged: battery_total_discharging_energy
    rated_energy: rated_capacity
    cutoff_soc: number.discharge_limit | discharge_limit
    cycles: equivalent_full_cycles
  modules:
    unique_id: "{id}:battery_pack_{n}_{key}"
    partial: true
    readings:
      soc: soc
      voltage: voltage
      temperature: temperature

- name: Zinvolt
  domains: [zinvolt]
  unique_id: "{id}.{key}"
  readings:
    soc: state_of_charge
    power: power
    cutoff_soc: number.lower_threshold
  alarms:
    - warning: ["on"]
      keys:
        binary_sensor.*.communication: communication
        binary_sensor.*.temperature: high_temperature
        binary_sensor.*.voltage: other
        binary_sensor.*.current: other
  soc_limit: {key: number.upper_threshold}
  gate: {key: number.max_charge_power}

- name: Sunsynk
  domains: [sunsynk]
  readings:
    soc: battery_state_of_charge
    power: battery_power
    voltage: battery_voltage
    current: battery_current
    temperature: battery_temperature
    energy_charged: battery_charge_total
    energy_discharged: battery_discharge_total

- name: Imeon Inverter
  domains: [imeon_inverter]
  readings:
    soc: battery_soc
    power: battery_power

- name: Homevolt
  domains: [homevolt]
  readings:
    soc: State of Charge
    power: Power
  modules:
    readings:
      soc: "{id}_Homevolt battery {n}"
      temperature: "{id}_Homevolt battery {n} tmax"
      cycles: "{id}_Homevolt battery {n} charge cycles"

# It has a limit on the charging power, and in which modes that acts is not known.
- name: Zonneplan
  domains: [zonneplan]
  charging_positive: false
  readings:
    soc: state_of_charge
    power: power
    cycles: cycle_count

# Custom integrations, packages and add-ons

- name: Huawei Solar
  domains: [huawei_solar]
  one_client: true
  charging_positive: true
  bus_voltage: true
  readings:
    soc: storage_state_of_capacity
    power: storage_charge_discharge_power
    voltage: storage_bus_voltage
    current: storage_bus_current
    temperature: storage_unit_#_battery_temperature
    energy_charged: storage_total_charge
    energy_discharged: storage_total_discharge
    rated_energy: storage_rated_capacity
    cutoff_soc: number.storage_discharging_cutoff_capacity
    reserve_soc: number.storage_backup_power_state_of_charge
  modules:
    unique_id: "{id}_storage_unit_{m}_battery_pack_{n}_{key}"
    readings:
      soc: state_of_capacity
      power: charge_discharge_power
      voltage: voltage
      current: current
      temperature: maximum_temperature
  soc_limit: {key: number.storage_charging_cutoff_capacity}
  gate: {key: number.storage_maximum_charging_power}

- name: SolaX Modbus
  domains: [solax_modbus]
  # Its plugins for other makers give the same keys other meanings.
  only_with: {plugin: "*solax*"}
  charging_positive: true
  readings:
    soc: battery_capacity
    soh: battery_soh
    power: battery_power_charge
    voltage: battery_voltage_charge
    current: battery_current_charge
    temperature: battery_temperature
    energy_charged: battery_input_energy_total
    energy_discharged: battery_output_energy_total
    rated_energy: bms_battery_capacity
    cutoff_soc: number.selfuse_discharge_min_soc | number.battery_minimum_capacity
    cell_voltage_min: cell_voltage_low
    cell_voltage_max: cell_voltage_high
  soc_limit: {key: number.battery_charge_upper_soc}
  gate: {key: number.battery_charge_max_current}

- name: SolarEdge Modbus Multi
  domains: [solaredge_modbus_multi]
  one_client: true
  charging_positive: true
  bus_voltage: true
  readings:
    reserve_soc: number.storage_backup_reserve
  modules:
    unique_id: "{id}_B{n}_{key}"
    readings:
      soc: battery_soe
      soh: battery_soh
      power: dc_power
      voltage: dc_voltage
      current: dc_current
      temperature: avg_temp
      energy_charged: energy_import
      energy_discharged: energy_export
      rated_energy: max_energy
    alarms:
      - {tripped: [B_STATUS_FAULT], keys: {status: other}}
  gate:
    key: number.storage_charge_limit
    effect: remote_control
    pause_value: 1
    lapses_after: 3600
    discharge_limit: number.storage_discharge_limit
    behind_modes: true
    modes:
      - {key: select.storage_control_mode, option: Remote Control}
      - {key: select.storage_default_mode, option: Maximize Self Consumption}
      - {key: select.storage_command_mode, option: Maximize Self Consumption, optional: true}

- name: Sungrow SHx (mkaiser's package)
  maker: Sungrow
  domains: [modbus, template]
  unique_id: "{key}"
  charging_positive: false
  # It is relative to the window between the limits, so a lower limit rescales it.
  unread: sg_battery_level
  readings:
    soc: sg_battery_level_nom
    soh: sg_battery_state_of_health
    power: sg_battery_power
    charge_power: sg_battery_charging_power
    discharge_power: sg_battery_discharging_power
    voltage: sg_battery_voltage
    current: sg_battery_current
    temperature: sg_battery_temperature
    energy_charged: sg_total_battery_charge
    energy_discharged: sg_total_battery_discharge
    rated_energy: uid_battery_capacity_high_precision
    cutoff_soc: number.uid_battery_min_soc
    reserve_soc: number.uid_battery_reserved_soc_for_backup
  soc_limit: {key: number.uid_battery_max_soc}
  gate: {key: number.uid_battery_max_charge_power}

# Its limit on the charging power has no effect in self-consumption.
- name: Sigenergy
  domains: [sigen]
  charging_positive: true
  readings:
    soc: plant_ess_soc
    soh: plant_ess_soh
    power: plant_ess_power
    temperature: plant_ess_average_cell_temperature
    energy_charged: "*_plant_accumulated_battery_charge_energy"
    energy_discharged: "*_plant_accumulated_battery_discharge_energy"
    rated_energy: plant_ess_rated_energy_capacity
    cutoff_soc: plant_ess_discharge_cut_off_soc | number.*_plant_discharge_cut_off_soc
    reserve_soc: number.*_plant_backup_soc
  modules:
    unique_id: "{serial}_inverter_{key}"
    readings:
      soc: ess_battery_soc
      soh: ess_battery_soh
      power: ess_charge_discharge_power
      temperature: ess_average_cell_temperature
      rated_energy: rated_battery_capacity
      cell_voltage_min: ess_minimum_battery_cell_voltage
      cell_voltage_max: ess_maximum_battery_cell_voltage
  soc_limit: {key: number.*_plant_charge_cut_off_soc}

- name: Victron (sfstar)
  maker: Victron
  domains: [victron]
  charging_positive: true
  topology: parallel
  readings:
    soc: system_battery_soc
    power: system_battery_power
    voltage: system_battery_voltage
    current: system_battery_current
    reserve_soc: number.*_ess_batterylife_minimumsoc | *_ess_batterylife_minimumsoc
  modules:
    unique_id: "{n}_battery_{key}"
    readings:
      soc: soc
      soh: soh
      power: power
      voltage: voltage
      current: current
      temperature: temperature
      energy_charged: history_chargedenergy
      energy_discharged: history_dischargedenergy
      cell_voltage_min: system_mincellvoltage
      cell_voltage_max: system_maxcellvoltage
      cycles: history_chargecycles
    alarms:
      - warning: [WARNING]
        tripped: [ALARM]
        keys:
          alarm_highvoltage: pack_overvoltage
          alarm_lowcellvoltage: cell_undervoltage
          alarm_lowvoltage: pack_undervoltage
          alarm_cellimbalance: cell_imbalance
          alarm_higchargecurrent: overcurrent
          alarm_highdischargecurrent: overcurrent
          alarm_hightemperature: high_temperature
          alarm_highchargetemperature: high_temperature
          alarm_lowtemperature: low_temperature
          alarm_lowchargetemperature: low_temperature
          alarm_internalfailure: hardware
          alarm_fuseblown: hardware
  gate:
    key: number.*_settings_ess_maxchargecurrent
    effect: needs_dvcc
    pause_value: 1
    # It sends -1, "no limit", as -2.
    cannot_restore: -1

# Its max_soc bounds charging from the grid only.
- name: FoxESS Modbus
  domains: [foxess_modbus]
  charging_positive: false
  readings:
    soc: battery_soc
    soh: battery_soh
    power: invbatpower
    charge_power: battery_charge
    discharge_power: battery_discharge
    voltage: batvolt
    current: bat_current
    temperature: battery_temp
    energy_charged: battery_charge_total
    energy_discharged: battery_discharge_total
    cutoff_soc: number.min_soc
    reserve_soc: number.min_soc_on_grid
    cell_voltage_min: bms_cell_mv_low
    cell_voltage_max: bms_cell_mv_high
    cycles: bms_cycle_count
  modules:
    unique_id: "{id}_{key}_{n}"
    readings:
      soc: battery_soc
      soh: battery_soh
      power: invbatpower
      voltage: batvolt
      current: bat_current
      temperature: battery_temp
      cell_voltage_min: bms_cell_mv_low
      cell_voltage_max: bms_cell_mv_high
  gate: {key: number.max_charge_current}

# It has two limits on the charging current, and which one acts is not known.
- name: Solis Modbus
  domains: [solis_modbus]
  unique_id: "{id}_solis_modbus_inverter_{key}"
  charging_positive: false
  readings:
    soc: battery_soc
    soh: battery_soh
    power: battery_power_combined
    charge_power: battery_charge_power
    discharge_power: battery_discharge_power
    voltage: battery_voltage
    current: battery_current
    temperature: battery_temperature_bms
    energy_charged: total_battery_charge_energy
    energy_discharged: total_battery_discharge_energy
    cutoff_soc: number.overdischarge_soc
  soc_limit: {key: number.overcharge_soc}

# Its battery_soh and its capacity in kWh are its own estimates, not the BMS's.
- name: Solarman (Deye)
  maker: Deye
  domains: [solarman]
  only_with: {lookup_file: "deye_* | auto"}
  by_translation_key: true
  charging_positive: false
  topology: parallel
  readings:
    soc: battery
    power: battery_power
    voltage: battery_voltage
    current: battery_current
    temperature: battery_temperature
    energy_charged: total_battery_charge
    energy_discharged: total_battery_discharge
    rated_capacity: number.battery_capacity
    cutoff_soc: number.battery_low_soc
  alarms:
    - {warning: ["on"], keys: {binary_sensor.battery_alarm: other}}
    - {tripped: ["on"], keys: {binary_sensor.battery_fault: other}}
  modules:
    unique_id: "*:battery_{n}{key}"
    readings:
      soc: ""
      soh: _soh
      voltage: _voltage
      temperature: _temperature
      cell_voltage_min: _min_cell_voltage
      cell_voltage_max: _max_cell_voltage
      cycles: _cycles
    alarms:
      - {warning: ["on"], keys: {binary_sensor._alarm: other}}
      - {tripped: ["on"], keys: {binary_sensor._fault: other}}
  gate: {key: number.battery_max_charging_current}

- name: Marstek Venus Modbus
  domains: [marstek_modbus]
  one_client: true
  charging_positive: true
  readings:
    soc: battery_soc
    power: battery_power
    voltage: battery_voltage
    current: battery_current
    temperature: max_cell_temperature
    energy_charged: total_charging_energy
    energy_discharged: total_discharging_energy
    rated_energy: battery_total_energy
    cutoff_soc: number.discharging_cutoff_capacity
    cell_voltage_min: min_cell_voltage
    cell_voltage_max: max_cell_voltage
    cycles: battery_cycle_count
  soc_limit: {key: number.charging_cutoff_capacity}
  gate: {key: number.max_charge_power}

- name: Zendure
  domains: [zendure_ha]
  by_translation_key: true
  charging_positive: false
  readings:
    soc: electric_level
    power: bat_in_out
    charge_power: output_pack_power
    discharge_power: pack_input_power
    energy_charged: aggr_charge
    energy_discharged: aggr_discharge
    rated_energy: total_kwh
    cutoff_soc: number.min_soc
  modules:
    readings:
      soc: soc_level
      soh: soh
      voltage: total_vol
      current: batcur
      temperature: max_temp
      cell_voltage_min: min_vol
      cell_voltage_max: max_vol
  soc_limit: {key: number.soc_set}

- name: Anker Solix
  domains: [anker_solix]
  # A site, whose id is a UUID, repeats the keys of its devices.
  id: "(?![0-9a-f]{8}-).+"
  charging_positive: true
  readings:
    soc: state_of_charge
    power: battery_power_signed
    charge_power: bat_charge_power
    discharge_power: bat_discharge_power
    temperature: temperature
    energy_charged: charged_energy
    energy_discharged: discharged_energy
    rated_energy: number.battery_capacity
    cutoff_soc: number.sb_min_soc | select.power_cutoff
  modules:
    unique_id: "{id}_exp_{n}_{key}"
    partial: true
    readings:
      soc: soc
  soc_limit: {key: number.sb_max_soc | select.max_soc}

- name: EcoFlow Cloud
  domains: [ecoflow_cloud]
  unique_id: ecoflow-{id}-{key}
  # Its keys have hyphens too, so the id ends at the serial number.
  id: "(?:api-)?[^-]+"
  readings:
    soc: soc | cmsBattSoc | 20-1-batSoc | bms-emsStatus-lcdShowSoc | bms-bmsStatus-soc
    soh: soh
    power: powGetBpCms
    voltage: vol
    temperature: temp
    energy_charged: accuChgEnergy
    energy_discharged: accuDsgEnergy
    rated_capacity: designCap
    reserve_soc: number.backupReverseSoc
    cell_voltage_min: minCellVol
    cell_voltage_max: maxCellVol
    cycles: cycles
  soc_limit: {key: number.20-1-upperLimit | number.bms-emsStatus-maxChargeSoc}

# Its Target_SOC bounds charging from the grid only.
- name: GivTCP
  maker: GivEnergy
  domains: [mqtt]
  requires: Battery_Power | Charge_Power | number.Battery_Charge_Rate
  charging_positive: false
  topology: parallel
  readings:
    soc: SOC
    power: Battery_Power
    charge_power: Charge_Power
    discharge_power: Discharge_Power
    voltage: Battery_Voltage
    current: Battery_Current
    temperature: Battery_Temperature
    energy_charged: Battery_Charge_Energy_Total_kWh
    energy_discharged: Battery_Discharge_Energy_Total_kWh
    rated_energy: Battery_Capacity_kWh
    cutoff_soc: number.Battery_Power_Reserve
  modules:
    unique_id: "{serial}_Battery_{key}"
    requires: Cell_1_Voltage | Cycles
    readings:
      soc: SOC
      voltage: Voltage
      temperature: Temperature
      cell_voltages: Cell_#_Voltage
      cycles: Cycles
  gate: {key: number.Battery_Charge_Rate}

- name: Sunsynk add-on
  maker: Sunsynk
  domains: [mqtt]
  id: "[^_]+"
  requires: battery_power | total_battery_charge | number.battery_max_charge_current
  charging_positive: false
  readings:
    soc: battery_soc
    power: battery_power
    voltage: battery_voltage
    current: battery_current
    temperature: battery_temperature
    energy_charged: total_battery_charge
    energy_discharged: total_battery_discharge
    cutoff_soc: number.battery_low_capacity
  gate: {key: number.battery_max_charge_current}

- name: BLE Battery Management System
  maker: Bluetooth
  domains: [bms_ble]
  unique_id: bms_ble-{id}-{key}
  charging_positive: true
  readings:
    soc: battery_level
    soh: battery_health
    power: power
    voltage: voltage
    current: current
    temperature: temperature
    rated_capacity: design_capacity
    cell_voltage_min: min_cell_voltage
    cell_voltage_max: max_cell_voltage
    cell_voltage_list: delta_cell_voltage
    cycles: cycles
  alarms:
    - {warning: ["on"], keys: {binary_sensor.problem: other}}

- name: BYD Battery-Box
  domains: [byd_battery_box]
  unique_id: bydb_{key}
  topology: parallel
  readings:
    soc: soc
    soh: soh
    power: power
    voltage: bat_voltage
    current: current
    temperature: max_cell_temp
    energy_charged: charge_lfte
    energy_discharged: discharge_lfte
    rated_energy: capacity
  modules:
    unique_id: bydb_bms{n}_{key}
    readings:
      soc: soc
      soh: soh
      cell_voltage_min: min_c_v
      cell_voltage_max: max_c_v

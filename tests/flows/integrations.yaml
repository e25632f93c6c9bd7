# One battery as each integration shows it, with that integration's misleading entities.
# It is at 55 %, charges with 1200 W at 400 V and 21 °C, has taken 900 kWh and given 800,
# holds 10 kWh, stops at 10 % and keeps 20 % back. registries.py explains the lines.
#
# gives: the readings that have to come out, other than the SOC; the rest must be unknown.
# soc_limit, gate, modes: the unique ids of the controls that have to be chosen.

solaredge_modbus:
  gives: soh power voltage current temperature energy rated_energy reserve_soc alarms
  gate: 7E1_charge_limit
  modes: [7E1_storage_default_mode, 7E1_storage_control_mode, 7E1_storage_command_mode]
  entities: |
    sensor 7E1_dc_power 4000 W tk=dc_power
    sensor 7E1_temperature 48 °C
    sensor 7E1_status fault
    sensor 7E1_meter_M1_energy_imported 5 kWh on=main/meter
    sensor 7E1_battery_slot_1_state_of_energy 55 % on=main/battery
    sensor 7E1_battery_slot_1_state_of_health 96 % on=main/battery
    sensor 7E1_battery_slot_1_dc_power 1200 W on=main/battery
    sensor 7E1_battery_slot_1_dc_voltage 400 V on=main/battery off
    sensor 7E1_battery_slot_1_dc_current -3 A on=main/battery
    sensor 7E1_battery_slot_1_temperature 21 °C on=main/battery
    sensor 7E1_battery_slot_1_energy_imported 900 kWh on=main/battery
    sensor 7E1_battery_slot_1_energy_exported 800 kWh on=main/battery
    sensor 7E1_battery_slot_1_rated_energy 10 kWh on=main/battery off
    sensor 7E1_battery_slot_1_energy_max 9.6 kWh on=main/battery off
    sensor 7E1_battery_slot_1_status charge on=main/battery
    number 7E1_backup_reserve 20 %
    number 7E1_charge_limit 5000 W
    number 7E1_discharge_limit 5000 W
    select 7E1_storage_control_mode maximize_self_consumption
    select 7E1_storage_default_mode solar_only
    select 7E1_storage_command_mode unknown

fronius:
  gives: power voltage current temperature energy rated_energy reserve_soc cells
  gate: 123-modbus-battery_charge_power_limit
  modes: [123-modbus-battery_charge_power_limit_enabled]
  entities: |
    sensor 123-voltage_dc 620 V
    sensor 123-current_dc 7 A
    sensor 123-modbus-storage_energy_charged_total 900000 Wh
    sensor 123-modbus-storage_energy_discharged_total 800000 Wh
    sensor net-power_flow-power_battery -1200 W on=net off
    sensor net-power_flow-power_battery_charge 1200 W on=net
    sensor net-power_flow-power_battery_discharge 0 W on=net
    sensor P030-state_of_charge 55 % on=net/storage
    sensor P030-voltage_dc 400 V on=net/storage
    sensor P030-current_dc 3 A on=net/storage
    sensor P030-temperature_cell 21 °C on=net/storage
    sensor P030-capacity_designed 10000 Wh on=net/storage
    sensor P030-capacity_maximum 9600 Wh on=net/storage
    sensor P030-voltage_dc_minimum_cell 3.3 V on=net/storage off
    sensor P030-voltage_dc_maximum_cell 3.32 V on=net/storage off
    number 123-modbus-battery_minimum_reserve 20 %
    number 123-modbus-battery_charge_power_limit 100 %
    number 123-modbus-battery_discharge_power_limit 100 %
    switch 123-modbus-battery_charge_power_limit_enabled off

sofar:
  gives: soh power voltage current temperature energy cutoff_soc cells cycles alarms
  entities: |
    sensor SP1_battery_capacity_total 55 % tk=battery_state_of_charge_total
    sensor SP1_battery_state_of_health_total 96 % tk=battery_state_of_health_total
    sensor SP1_battery_power_total 1.2 kW tk=battery_power_total
    sensor SP1_battery_input_energy_total 900 kWh tk=battery_input_energy_total
    sensor SP1_battery_output_energy_total 800 kWh tk=battery_output_energy_total
    sensor SP1_on_grid_discharge_cutoff_soc 10 % tk=on_grid_discharge_cutoff_soc off
    sensor SP1_bat_config_charge_cutoff_soc 100 % tk=bat_config_charge_cutoff_soc off
    binary_sensor SP1_fault_battery off tk=fault_battery
    sensor SP1_pv_voltage_1 620 V tk=voltage on=main/pv
    sensor SP1_pv_power_1 4 kW tk=power on=main/pv
    sensor SP1_battery_capacity_1 55 % tk=state_of_charge on=main/string
    sensor SP1_battery_voltage_1 400 V tk=voltage on=main/string
    sensor SP1_battery_current_1 3 A tk=current on=main/string
    sensor SP1_battery_power_1 1.2 kW tk=power on=main/string
    sensor SP1_battery_temperature_1 21 °C tk=temperature on=main/string
    sensor SP1_battery_charge_cycle_1 300 tk=charge_cycle on=main/string
    sensor SP1_battery_pack_0_0_cell_voltage_min 3.3 V tk=cell_voltage_min on=main/pack1
    sensor SP1_battery_pack_0_0_cell_voltage_max 3.31 V tk=cell_voltage_max on=main/pack1
    sensor SP1_battery_pack_0_1_cell_voltage_min 3.31 V tk=cell_voltage_min on=main/pack2
    sensor SP1_battery_pack_0_1_cell_voltage_max 3.32 V tk=cell_voltage_max on=main/pack2

e3dc:
  gives: power rated_energy
  entities: |
    sensor S10-1_battery_soc 55 %
    sensor S10-1_battery_power -1200 W
    sensor S10-1_full_charge_energy 10000 Wh
    sensor S10-1_max_charge_power 3000 W

bluetti_modbus:
  gives: soh voltage energy cutoff_soc cycles
  soc_limit: 25_b_soc_high
  entities: |
    sensor 25_b_soc 55 % tk=soc
    sensor 25_b_soh 96 % tk=soh
    sensor 25_b_v 400 V
    sensor 25_b_c 3 A
    sensor 25_b_i_e 900000 Wh
    sensor 25_b_o_e 800000 Wh
    sensor 25_b_cycle_count 300
    number 25_b_soc_low 10 %
    number 25_b_soc_high 100 % tk=battery_soc_high

goodwe:
  gives: soh power voltage current temperature energy cutoff_soc cells alarms
  gate: goodwe-battery_charge_current-9010KETU
  entities: |
    sensor goodwe-battery_soc-9010KETU 55 %
    sensor goodwe-battery_soh-9010KETU 96 %
    sensor goodwe-pbattery1-9010KETU -1200 W
    sensor goodwe-vbattery1-9010KETU 400 V
    sensor goodwe-ibattery1-9010KETU -3 A
    sensor goodwe-battery_temperature-9010KETU 21 °C
    sensor goodwe-e_bat_charge_total-9010KETU 900 kWh
    sensor goodwe-e_bat_discharge_total-9010KETU 800 kWh
    sensor goodwe-battery_min_cell_voltage-9010KETU 3.3 V
    sensor goodwe-battery_max_cell_voltage-9010KETU 3.32 V
    sensor goodwe-battery_error_l-9010KETU 0
    sensor goodwe-battery_charge_limit-9010KETU 25 A
    number goodwe-battery_discharge_depth-9010KETU 90 %
    number goodwe-eco_mode_soc-9010KETU 100 %
    number goodwe-battery_charge_current-9010KETU 25 A

victron_gx:
  gives: soh power voltage current temperature energy reserve_soc cells cycles alarms
  gate: c06_system_0_limit
  modes: [c06_system_0_dvcc]
  entities: |
    sensor c06_system_0_soc 55 % tk=system_dc_battery_soc
    sensor c06_system_0_power 1200 W tk=system_dc_battery_power
    sensor c06_system_0_voltage 400 V tk=system_dc_battery_voltage
    sensor c06_system_0_current 3 A tk=system_dc_battery_current
    number c06_system_0_min 20 % tk=system_ess_min_soc_limit on=settings
    number c06_system_0_limit -1 A tk=system_ess_max_charge_current on=settings
    switch c06_system_0_dvcc on tk=system_dvcc
    sensor c06_battery_512_soc 55 % tk=battery_soc on=main/bms
    sensor c06_battery_512_soh 96 % tk=battery_soh on=main/bms
    sensor c06_battery_512_temperature 21 °C tk=battery_temperature on=main/bms
    sensor c06_battery_512_in 900 kWh tk=battery_charged_energy on=main/bms
    sensor c06_battery_512_out 800 kWh tk=battery_discharged_energy on=main/bms
    sensor c06_battery_512_cell_1 3.3 V tk=battery_cell_cell_id_voltage on=main/bms
    sensor c06_battery_512_cell_2 3.32 V tk=battery_cell_cell_id_voltage on=main/bms
    sensor c06_battery_512_cycles 300 tk=battery_total_charge_cycles on=main/bms
    sensor c06_battery_512_hot no_alarm tk=battery_high_temperature on=main/bms
    sensor c06_battery_512_ccl 100 A tk=battery_max_charge_current on=main/bms

sma:
  gives: power voltage current temperature energy
  entities: |
    sensor 301-6100_00295A00_0 55 %
    sensor 301-6100_00696E00_0 100 %
    sensor 301-6100_00496900_0 1200 W
    sensor 301-6100_00496A00_0 0 W
    sensor 301-6100_00495C00_0 400 V off
    sensor 301-6100_40495D00_0 3 A
    sensor 301-6100_40495D00_1 unknown A
    sensor 301-6100_40495B00_0 21 °C
    sensor 301-6100_40495B00_1 unknown °C
    sensor 301-6400_00496700_0 900 kWh
    sensor 301-6400_00496800_0 800 kWh

kostal_plenticore:
  gives: energy cutoff_soc cycles
  entities: |
    sensor 01J_scb:statistic:EnergyFlow_Statistic:EnergyChargeGrid:Total 100 kWh
    sensor 01J_scb:statistic:EnergyFlow_Statistic:EnergyChargePv:Total 800 kWh
    sensor 01J_scb:statistic:EnergyFlow_Statistic:EnergyChargePv:Day 4 kWh
    sensor 01J_scb:statistic:EnergyFlow_Statistic:EnergyDischarge:Total 800 kWh
    sensor 01J_scb:statistic:EnergyFlow_Statistic:EnergyDischargeGrid:Total 9 kWh
    sensor 01J_devices:local:battery_SoC 55 %
    sensor 01J_devices:local:battery_P -1200 W
    sensor 01J_devices:local:battery_Cycles 300
    number 01J_devices:local_Battery:MinSoc 10 % off

enphase_envoy:
  gives: temperature energy rated_energy reserve_soc
  modules: 2
  entities: |
    sensor 1222_lifetime_battery_charged 0.9 MWh
    sensor 1222_lifetime_battery_charged_l1 0.3 MWh off
    sensor 1222_lifetime_battery_discharged 0.8 MWh
    sensor 1222_battery_level 55 %
    sensor 1222_max_capacity 10000 Wh
    sensor 1222_reserve_soc 20 %
    sensor 4821_soc 54 % on=main/a
    sensor 4821_real_power_mw -600 W on=main/a
    sensor 4821_temperature 20 °C on=main/a
    sensor 4822_soc 56 % on=main/b
    sensor 4822_real_power_mw -600 W on=main/b
    sensor 4822_temperature 22 °C on=main/b
    number 9_relay_NC1_soc_high 70 % on=main/relay

powerwall:
  gives: energy rated_energy reserve_soc
  entities: |
    sensor 1232100-00-E--TG1_charge 55 %
    sensor 1232100-00-E--TG1_battery_instant_power -1.2 kW
    sensor 1232100-00-E--TG1_battery_import 900 kWh
    sensor 1232100-00-E--TG1_battery_export 800 kWh
    sensor 1232100-00-E--TG1_backup_reserve 20 %
    sensor 1232100-00-E--TG1_TG2_battery_capacity 5000 Wh on=main/a
    sensor 1232100-00-E--TG1_TG2_battery_import 450 kWh on=main/a
    sensor 1232100-00-E--TG1_TG3_battery_capacity 5000 Wh on=main/b
    sensor 1232100-00-E--TG1_TG3_battery_import 450 kWh on=main/b

tesla_fleet: &tesla
  gives: rated_energy reserve_soc
  entities: |
    sensor 5YJ3-charge_state_battery_level 80 % class=battery on=car
    number 5YJ3-charge_state_charge_limit_soc 80 % on=car
    sensor 1689-percentage_charged 55 %
    sensor 1689-battery_power -1.2 kW
    sensor 1689-total_pack_energy 10 kWh off
    number 1689-backup_reserve_percent 20
teslemetry: *tesla
tessie: *tesla

growatt_server:
  gives: power energy cutoff_soc
  entities: |
    sensor MIN1-tlx_statement_of_charge 55 %
    sensor MIN1-tlx_battery_1_charge_w 700 W
    sensor MIN1-tlx_battery_2_charge_w 500 W
    sensor MIN1-tlx_battery_1_discharge_w 0 W
    sensor MIN1-tlx_battery_2_discharge_w 0 W
    sensor MIN1-tlx_all_batteries_charge_total 900 kWh
    sensor MIN1-tlx_all_batteries_discharge_total 800 kWh
    number MIN1_battery_discharge_soc_limit_on_grid 10 %
    number MIN1_battery_charge_soc_limit 100 %
    number MIN1_battery_charge_power_limit 100 %

homewizard:
  gives: power energy cycles
  gate: HWE-P1_5c_battery_group_mode
  entities: |
    sensor HWE-BAT_3c_state_of_charge_pct 55 %
    sensor HWE-BAT_3c_active_power_w 1200 W
    sensor HWE-BAT_3c_active_production_power_w -1200 W
    sensor HWE-BAT_3c_total_power_import_kwh 900 kWh
    sensor HWE-BAT_3c_total_power_export_kwh 800 kWh
    sensor HWE-BAT_3c_cycles 300
  second_entry: |
    sensor HWE-P1_5c_active_power_w -30 W
    sensor HWE-P1_5c_total_power_import_kwh 12000 kWh
    select HWE-P1_5c_battery_group_mode zero

indevolt:
  gives: voltage temperature energy rated_energy cutoff_soc
  entities: |
    sensor CMS_6002 55 % tk=battery_soc
    sensor CMS_6000 -1200 W tk=battery_power
    sensor CMS_9004 400 V tk=main_voltage off
    sensor CMS_9012 21 °C tk=main_temperature off
    sensor CMS_6006 900 kWh tk=battery_total_charging_energy
    sensor CMS_6007 800 kWh tk=battery_total_discharging_energy
    sensor CMS_142 10 kWh tk=rated_capacity
    sensor CMS_9016 0 % tk=battery_pack_1_soc off
    number CMS_discharge_limit 10 % tk=discharge_limit
    number CMS_inverter_input_limit 2400 W tk=inverter_input_limit

zinvolt:
  gives: cutoff_soc alarms
  soc_limit: ZV1.upper_threshold
  gate: ZV1.max_charge_power
  entities: |
    sensor ZV1.state_of_charge 55 %
    sensor ZV1.power 1200 W
    binary_sensor BAT7.temperature off on=main/unit
    number ZV1.lower_threshold 10 %
    number ZV1.upper_threshold 100 %
    number ZV1.max_charge_power 2000 W

sunsynk:
  gives: voltage temperature energy
  entities: |
    sensor 2211_battery_state_of_charge 55 % tk=state_of_charge
    sensor 2211_battery_power -1200 W tk=power
    sensor 2211_battery_voltage 400 V off
    sensor 2211_battery_current -3 A off
    sensor 2211_battery_temperature 21 °C off
    sensor 2211_battery_charge_total 900 kWh
    sensor 2211_battery_discharge_total 800 kWh

imeon_inverter:
  gives: ""
  entities: |
    sensor 111_battery_soc 55 %
    sensor 111_battery_power 1200 W

homevolt:
  gives: temperature cycles
  modules: 2
  entities: |
    sensor 4058_State~of~Charge 55 %
    sensor 4058_Power -1200 W off
    sensor 4058_Power~grid 300 W on=grid off
    sensor 4058_Available~Charging~Power 6000 W
    sensor 4058_Homevolt~battery~0 54 % on=a
    sensor 4058_Homevolt~battery~0~tmax 20 °C on=a
    sensor 4058_Homevolt~battery~0~charge~cycles 300 cycles on=a
    sensor 4058_Homevolt~battery~1 56 % on=b
    sensor 4058_Homevolt~battery~1~tmax 22 °C on=b
    sensor 4058_Homevolt~battery~1~charge~cycles 290 cycles on=b
    number 4058_setpoint 0 W

zonneplan:
  gives: power cycles
  entities: |
    sensor 7c1e-44_state_of_charge 55 %
    sensor 7c1e-44_power -1200 W
    sensor 7c1e-44_cycle_count 300
    sensor 7c1e-44_energy_charged_today 4 kWh
    number 7c1e-44_max_charge_power 5000 W

huawei_solar:
  gives: power voltage current temperature energy rated_energy cutoff_soc reserve_soc
  soc_limit: HV21_storage_charging_cutoff_capacity
  gate: HV21_storage_maximum_charging_power
  entities: |
    sensor HV21_storage_state_of_capacity 55 % tk=storage_state_of_capacity
    sensor HV21_storage_charge_discharge_power 1200 W
    sensor HV21_storage_bus_voltage 400 V
    sensor HV21_storage_bus_current 3 A
    sensor HV21_storage_total_charge 900 kWh
    sensor HV21_storage_total_discharge 800 kWh
    sensor HV21_storage_rated_capacity 10000 Wh off
    sensor HV21_storage_unit_1_state_of_capacity 55 % tk=storage_state_of_capacity on=main/1
    sensor HV21_storage_unit_1_battery_temperature 21 °C on=main/1 off
    sensor HV21_storage_unit_1_battery_pack_1_state_of_capacity 55 % on=main/1 off
    sensor HV21_storage_unit_1_battery_pack_3_state_of_capacity 0 % on=main/1
    number HV21_storage_discharging_cutoff_capacity 10 %
    number HV21_storage_backup_power_state_of_charge 20 % off
    number HV21_storage_grid_charge_cutoff_state_of_charge 50 %
    number HV21_storage_charging_cutoff_capacity 100 %
    number HV21_storage_maximum_charging_power 5000 W

solax_modbus:
  gives: soh power voltage current temperature energy rated_energy cutoff_soc cells
  soc_limit: My~SolaX_battery_charge_upper_soc
  gate: My~SolaX_battery_charge_max_current
  entities: |
    sensor My~SolaX_bms_battery_capacity 10000 Wh off
    sensor My~SolaX_remaining_battery_capacity 5.5 kWh
    sensor My~SolaX_battery_capacity 55 %
    sensor My~SolaX_battery_soh 96 % off
    sensor My~SolaX_battery_power_charge 1200 W
    sensor My~SolaX_battery_voltage_charge 400 V
    sensor My~SolaX_battery_current_charge 3 A
    sensor My~SolaX_battery_temperature 21 °C
    sensor My~SolaX_battery_input_energy_total 900 kWh off
    sensor My~SolaX_battery_output_energy_total 800 kWh off
    sensor My~SolaX_cell_voltage_low 3.3 V off
    sensor My~SolaX_cell_voltage_high 3.32 V off
    number My~SolaX_selfuse_discharge_min_soc 10 %
    number My~SolaX_selfuse_nightcharge_upper_soc 50 %
    number My~SolaX_battery_charge_upper_soc 100 %
    number My~SolaX_battery_charge_max_current 30 A

solaredge_modbus_multi:
  gives: soh power temperature energy rated_energy reserve_soc
  modules: 2
  gate: SE10K_7E1_storage_charge_limit
  modes:
    - SE10K_7E1_storage_control_mode
    - SE10K_7E1_storage_default_mode
    - SE10K_7E1_storage_command_mode
  entities: |
    sensor SE10K_7E1_dc_power 4000 W
    sensor SE10K_7E1_B1_battery_soe 54 % on=main/1
    sensor SE10K_7E1_B1_battery_soh 96 % on=main/1
    sensor SE10K_7E1_B1_dc_power 700 W on=main/1
    sensor SE10K_7E1_B1_dc_power_inverted -700 W on=main/1
    sensor SE10K_7E1_B1_avg_temp 21 °C on=main/1
    sensor SE10K_7E1_B1_energy_import 450 kWh on=main/1
    sensor SE10K_7E1_B1_energy_export 400 kWh on=main/1
    sensor SE10K_7E1_B1_max_energy 5 kWh on=main/1
    sensor SE10K_7E1_B2_battery_soe 56 % on=main/2
    sensor SE10K_7E1_B2_battery_soh 96 % on=main/2
    sensor SE10K_7E1_B2_dc_power 500 W on=main/2
    sensor SE10K_7E1_B2_avg_temp 21 °C on=main/2
    sensor SE10K_7E1_B2_energy_import 450 kWh on=main/2
    sensor SE10K_7E1_B2_energy_export 400 kWh on=main/2
    sensor SE10K_7E1_B2_max_energy 5 kWh on=main/2
    number SE10K_7E1_storage_backup_reserve 20 %
    number SE10K_7E1_storage_ac_charge_limit 0 kWh
    number SE10K_7E1_storage_charge_limit unavailable W
    select SE10K_7E1_storage_control_mode Maximize~Self~Consumption
    select SE10K_7E1_storage_default_mode unavailable
    select SE10K_7E1_storage_command_mode unavailable

modbus Sungrow:
  entry: false
  gives: soh power voltage current temperature energy rated_energy cutoff_soc reserve_soc
  soc_limit: uid_battery_max_soc
  gate: uid_battery_max_charge_power
  entities: |
    sensor sg_battery_level 50 %
    sensor sg_battery_level_nom 55 % platform=template
    sensor sg_battery_state_of_health 96 %
    sensor sg_battery_power -1200 W
    sensor sg_battery_voltage 400 V
    sensor sg_battery_current 3 A
    sensor sg_battery_temperature 21 °C
    sensor sg_total_battery_charge 900 kWh
    sensor sg_total_battery_discharge 800 kWh
    sensor uid_battery_capacity_high_precision 10 kWh
    number uid_battery_min_soc 10 % platform=template
    number uid_battery_reserved_soc_for_backup 20 % platform=template
    number uid_battery_max_soc 100 % platform=template
    number uid_battery_max_charge_power 5000 W platform=template

sigen:
  gives: soh power temperature energy rated_energy cutoff_soc reserve_soc cells
  soc_limit: 01J_sigen_plant_plant_charge_cut_off_soc
  entities: |
    sensor 01J_sigen_plant_plant_ess_soh 96 % class=battery
    sensor 01J_sigen_plant_plant_ess_soc 55 % class=battery
    sensor 01J_sigen_plant_plant_ess_power 1.2 kW
    sensor 01J_sigen_plant_plant_ess_average_cell_temperature 21 °C
    sensor 01J_sigen_plant_plant_accumulated_battery_charge_energy 0.9 MWh
    sensor 01J_sigen_plant_plant_accumulated_battery_discharge_energy 0.8 MWh
    sensor 01J_sigen_plant_plant_ess_rated_energy_capacity 10 kWh
    sensor 01J_sigen_plant_plant_ess_charge_cut_off_soc 100 % off
    sensor 01J_sigen_inverter_inverter_ess_battery_soc 55 % on=main/1
    sensor 01J_sigen_inverter_inverter_ess_minimum_battery_cell_voltage 3.3 V on=main/1 off
    sensor 01J_sigen_inverter_inverter_ess_maximum_battery_cell_voltage 3.32 V on=main/1 off
    number 01J_sigen_plant_plant_discharge_cut_off_soc 10 % off
    number 01J_sigen_plant_plant_backup_soc 20 % off
    number 01J_sigen_plant_plant_charge_cut_off_soc 100 % off
    number 01J_sigen_plant_plant_ess_max_charging_limit 100 kW off

victron:
  gives: soh power voltage current temperature energy reserve_soc cells alarms
  gate: 100_settings_ess_maxchargecurrent
  entities: |
    sensor 100_system_battery_soc 55 %
    sensor 100_system_battery_power 1200 W
    sensor 100_system_battery_voltage 400 V
    sensor 100_system_battery_current 3 A
    sensor 100_settings_ess_batterylife_minimumsoc 20 %
    sensor 225_battery_soc 55 % on=bms
    sensor 225_battery_soh 96 % on=bms
    sensor 225_battery_temperature 21 °C on=bms
    sensor 225_battery_history_chargedenergy 900 kWh on=bms
    sensor 225_battery_history_dischargedenergy 800 kWh on=bms
    sensor 225_battery_system_mincellvoltage 3.3 V on=bms
    sensor 225_battery_system_maxcellvoltage 3.32 V on=bms
    sensor 225_battery_alarm_cellimbalance OK on=bms
    number 100_settings_ess_maxchargecurrent 50 A

foxess_modbus:
  gives: soh power voltage current temperature energy cutoff_soc reserve_soc cells
  gate: foxess_modbus_max_charge_current
  entities: |
    sensor foxess_modbus_battery_soc 55 %
    sensor foxess_modbus_battery_soh 96 %
    sensor foxess_modbus_invbatpower -1.2 kW
    sensor foxess_modbus_battery_charge 1.2 kW
    sensor foxess_modbus_battery_discharge 0 kW
    sensor foxess_modbus_batvolt 400 V
    sensor foxess_modbus_bat_current 3 A
    sensor foxess_modbus_battery_temp 21 °C
    sensor foxess_modbus_battery_charge_total 900 kWh
    sensor foxess_modbus_battery_discharge_total 800 kWh
    sensor foxess_modbus_bms_cell_mv_low 3300 mV
    sensor foxess_modbus_bms_cell_mv_high 3320 mV
    number foxess_modbus_min_soc 10 %
    number foxess_modbus_min_soc_on_grid 20 %
    number foxess_modbus_max_soc 100 %
    number foxess_modbus_force_charge_max_soc 100 %
    number foxess_modbus_max_charge_current 35 A

solis_modbus:
  gives: soh power voltage current temperature energy cutoff_soc
  soc_limit: solis_modbus_S6_solis_modbus_inverter_overcharge_soc
  entities: |
    sensor solis_modbus_S6_solis_modbus_inverter_battery_soc 55 %
    sensor solis_modbus_S6_solis_modbus_inverter_battery_soh 96 %
    sensor solis_modbus_S6_solis_modbus_inverter_battery_power 1200 W
    sensor solis_modbus_S6_solis_modbus_inverter_battery_power_combined -1200 W
    sensor solis_modbus_S6_solis_modbus_inverter_battery_voltage 400 V
    sensor solis_modbus_S6_solis_modbus_inverter_battery_current 3 A
    sensor solis_modbus_S6_solis_modbus_inverter_battery_temperature_bms 21 °C
    sensor solis_modbus_S6_solis_modbus_inverter_total_battery_charge_energy 900 kWh
    sensor solis_modbus_S6_solis_modbus_inverter_total_battery_discharge_energy 800 kWh
    number solis_modbus_S6_solis_modbus_inverter_overdischarge_soc 10 %
    number solis_modbus_S6_solis_modbus_inverter_overcharge_soc 100 %
    number solis_modbus_S6_solis_modbus_inverter_max_charge_current 50 A
    number solis_modbus_S6_solis_modbus_inverter_battery_max_charge_current 50 A

solarman:
  gives: power voltage current temperature energy cutoff_soc cells alarms
  modules: 2
  gate: 01j_battery_max_charging_current_number
  entities: |
    sensor 01j_battery_sensor 55 % tk=battery
    sensor 01j_battery_soh_sensor 99 % tk=battery_soh
    sensor 01j_battery_capacity_sensor 7.7 kWh tk=battery_capacity
    sensor 01j_battery_power_sensor -1200 W tk=battery_power
    sensor 01j_battery_voltage_sensor 400 V tk=battery_voltage
    sensor 01j_battery_current_sensor -3 A tk=battery_current
    sensor 01j_battery_temperature_sensor 21 °C tk=battery_temperature
    sensor 01j_total_battery_charge_sensor 900 kWh tk=total_battery_charge
    sensor 01j_total_battery_discharge_sensor 800 kWh tk=total_battery_discharge
    sensor 01j_battery_1_sensor 54 % tk=battery_1
    sensor 01j_battery_1_min_cell_voltage_sensor 3.3 V tk=battery_1_min_cell_voltage
    sensor 01j_battery_2_sensor 56 % tk=battery_2
    sensor 01j_battery_2_max_cell_voltage_sensor 3.32 V tk=battery_2_max_cell_voltage
    sensor 01j_battery_3_sensor unknown % tk=battery_3
    binary_sensor 01j_battery_2_alarm_binary_sensor off tk=battery_2_alarm
    number 01j_battery_capacity_number 25 Ah tk=battery_capacity
    number 01j_battery_low_soc_number 10 % tk=battery_low_soc
    number 01j_program_1_soc_number 80 % tk=program_1_soc
    number 01j_battery_grid_charging_current_number 40 A tk=battery_grid_charging_current
    number 01j_battery_max_charging_current_number 120 A tk=battery_max_charging_current

marstek_modbus:
  gives: power voltage current temperature energy rated_energy cutoff_soc cells
  soc_limit: 01J_charging_cutoff_capacity
  gate: 01J_max_charge_power
  entities: |
    sensor 01J_battery_soc 55 %
    sensor 01J_battery_power 1200 W
    sensor 01J_battery_voltage 400 V
    sensor 01J_battery_current 3 A
    sensor 01J_max_cell_temperature 21 °C
    sensor 01J_total_charging_energy 900 kWh
    sensor 01J_total_discharging_energy 800 kWh
    sensor 01J_battery_total_energy 10 kWh
    sensor 01J_min_cell_voltage 3.3 V
    sensor 01J_max_cell_voltage 3.32 V
    number 01J_discharging_cutoff_capacity 10 % off
    number 01J_charging_cutoff_capacity 100 % off
    number 01J_charge_to_soc 50 % off
    number 01J_max_charge_power 2500 W off

zendure_ha:
  gives: soh power voltage temperature energy rated_energy cutoff_soc cells
  soc_limit: z7
  entities: |
    sensor z1 55 % tk=electric_level
    sensor z0 -1200 W tk=bat_in_out
    sensor z2 1200 W tk=output_pack_power
    sensor z3 0 W tk=pack_input_power
    sensor z4 900 kWh tk=aggr_charge
    sensor z5 800 kWh tk=aggr_discharge
    sensor z6 10 kWh tk=total_kwh
    number z7 100 % tk=soc_set
    number z8 10 % tk=min_soc
    number z9 0 W tk=input_limit
    sensor p1 55 % tk=soc_level on=main/pack
    sensor p2 96 % tk=soh on=main/pack
    sensor p3 400 V tk=total_vol on=main/pack
    sensor p4 21 °C tk=max_temp on=main/pack
    sensor p5 3.3 V tk=min_vol on=main/pack
    sensor p6 3.32 V tk=max_vol on=main/pack

anker_solix:
  gives: power temperature rated_energy cutoff_soc
  soc_limit: azv6_sb_max_soc
  entities: |
    sensor 0a1b2c3d-1111-2222-3333-444455556666_state_of_charge 55 % on=site
    sensor azv6_state_of_charge 55 %
    sensor azv6_battery_power_signed 1200 W
    sensor azv6_temperature 21 °C
    number azv6_battery_capacity 10000 Wh
    select azv6_power_cutoff 10 %
    number azv6_sb_max_soc 100 % tk=max_soc

ecoflow_cloud STREAM:
  gives: soh voltage temperature energy reserve_soc cells
  entities: |
    sensor ecoflow-api-BK11-soc 55 %
    sensor ecoflow-api-BK11-cmsBattSoc 50 % off
    sensor ecoflow-api-BK11-cmsMaxChgSoc 100 %
    sensor ecoflow-api-BK11-soh 96 %
    sensor ecoflow-api-BK11-powGetBpCms 1200 W
    sensor ecoflow-api-BK11-vol 400000 mV off
    sensor ecoflow-api-BK11-temp 21 °C
    sensor ecoflow-api-BK11-accuChgEnergy 900000 Wh
    sensor ecoflow-api-BK11-accuDsgEnergy 800000 Wh
    sensor ecoflow-api-BK11-designCap 25000 mAh off
    sensor ecoflow-api-BK11-minCellVol 3300 mV off
    sensor ecoflow-api-BK11-maxCellVol 3320 mV off
    number ecoflow-api-BK11-backupReverseSoc 20 %

ecoflow_cloud Delta 2:
  gives: ""
  soc_limit: ecoflow-R331-bms-emsStatus-maxChargeSoc
  entities: |
    sensor ecoflow-R331-bms-bmsStatus-soc 54 %
    sensor ecoflow-R331-bms-slave-soc 56 %
    sensor ecoflow-R331-bms-emsStatus-lcdShowSoc 55 %
    number ecoflow-R331-bms-emsStatus-maxChargeSoc 100 %

mqtt GivTCP:
  gives: power voltage current temperature energy rated_energy cutoff_soc cells cycles
  gate: GivTCP_SA21_Battery_Charge_Rate
  entities: |
    sensor GivTCP_SA21_SOC 55 %
    sensor GivTCP_SA21_Battery_Power -1200 W
    sensor GivTCP_SA21_Battery_Voltage 400 V
    sensor GivTCP_SA21_Battery_Current -3 A
    sensor GivTCP_SA21_Battery_Temperature 21 °C
    sensor GivTCP_SA21_Battery_Charge_Energy_Total_kWh 900 kWh
    sensor GivTCP_SA21_Battery_Discharge_Energy_Total_kWh 800 kWh
    sensor GivTCP_SA21_Battery_Capacity_kWh 10 kWh
    sensor GivTCP_BG12_Battery_SOC 55 % on=pack
    sensor GivTCP_BG12_Battery_Cycles 300 on=pack
    sensor GivTCP_BG12_Battery_Cell_1_Voltage 3.3 V on=pack
    sensor GivTCP_BG12_Battery_Cell_2_Voltage 3.32 V on=pack
    sensor bridge_car_SOC 80 % on=car
    number GivTCP_SA21_Battery_Power_Reserve 10 %
    number GivTCP_SA21_Target_SOC 100 %
    number GivTCP_SA21_Battery_Charge_Rate 2600 W

mqtt Sunsynk:
  gives: power voltage current temperature energy cutoff_soc
  gate: 2107_battery_max_charge_current
  entities: |
    sensor leaf_battery_soc 80 % on=car
    sensor 2107_battery_soc 55 %
    sensor 2107_battery_power -1200 W
    sensor 2107_battery_voltage 400 V
    sensor 2107_battery_current -3 A
    sensor 2107_battery_temperature 21 °C
    sensor 2107_total_battery_charge 900 kWh
    sensor 2107_total_battery_discharge 800 kWh
    number 2107_battery_low_capacity 10 %
    number 2107_battery_max_charge_current 100 A

bms_ble:
  gives: soh power voltage current temperature cells cycles alarms
  entities: |
    sensor bms_ble-c8:47:80:01:02:03-battery_level 55 %
    sensor bms_ble-c8:47:80:01:02:03-battery_health 96 %
    sensor bms_ble-c8:47:80:01:02:03-power 1200 W
    sensor bms_ble-c8:47:80:01:02:03-voltage 400 V
    sensor bms_ble-c8:47:80:01:02:03-current 3 A
    sensor bms_ble-c8:47:80:01:02:03-temperature 21 °C
    sensor bms_ble-c8:47:80:01:02:03-cycle_capacity 5500 Wh
    sensor bms_ble-c8:47:80:01:02:03-cycles 300
    sensor bms_ble-c8:47:80:01:02:03-delta_cell_voltage 0.02 V
    sensor bms_ble-c8:47:80:01:02:03-min_cell_voltage 3.3 V off
    sensor bms_ble-c8:47:80:01:02:03-max_cell_voltage 3.32 V off
    binary_sensor bms_ble-c8:47:80:01:02:03-problem off

byd_battery_box:
  gives: soh voltage temperature energy rated_energy cells
  entities: |
    sensor bydb_soc 55 %
    sensor bydb_soh 96 %
    sensor bydb_power -1200 W
    sensor bydb_bat_voltage 400 V
    sensor bydb_current -3 A
    sensor bydb_max_cell_temp 21 °C
    sensor bydb_charge_lfte 900 kWh
    sensor bydb_discharge_lfte 800 kWh
    sensor bydb_capacity 10 kWh
    sensor bydb_bms1_soc 55 % on=tower
    sensor bydb_bms1_min_c_v 3.3 V on=tower
    sensor bydb_bms1_max_c_v 3.32 V on=tower

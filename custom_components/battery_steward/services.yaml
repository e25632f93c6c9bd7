compute_storage_soc:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    required_energy:
      selector:
        number:
          min: 0
          max: 5000
          step: any
          mode: box
          unit_of_measurement: kWh
    soh:
      selector:
        number:
          min: 20
          max: 110
          step: any
          mode: box
          unit_of_measurement: '%'
    temperature:
      selector:
        number:
          min: -45
          max: 100
          step: any
          mode: box
          unit_of_measurement: °C
    margin:
      selector:
        number:
          min: 0
          max: 50
          step: any
          mode: box
          unit_of_measurement: '%'
    tolerance:
      selector:
        number:
          min: 0
          max: 100
          step: any
          mode: box
    method:
      selector:
        select:
          translation_key: method
          options:
          - ageing
          - capacity

apply_storage_soc:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    target_soc:
      selector:
        number:
          min: 15
          max: 100
          step: 1
          mode: box
          unit_of_measurement: '%'
    required_energy:
      selector:
        number:
          min: 0
          max: 5000
          step: any
          mode: box
          unit_of_measurement: kWh
    soh:
      selector:
        number:
          min: 20
          max: 110
          step: any
          mode: box
          unit_of_measurement: '%'
    temperature:
      selector:
        number:
          min: -45
          max: 100
          step: any
          mode: box
          unit_of_measurement: °C
    margin:
      selector:
        number:
          min: 0
          max: 50
          step: any
          mode: box
          unit_of_measurement: '%'
    tolerance:
      selector:
        number:
          min: 0
          max: 100
          step: any
          mode: box
    method:
      selector:
        select:
          translation_key: method
          options:
          - ageing
          - capacity

release_charge_limit:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward

lift_ceiling:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    duration:
      default:
        hours: 24
      selector:
        duration:
          enable_day: true

compute_balancing_targets:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    total_power:
      selector:
        number:
          min: -1000000
          max: 1000000
          step: any
          mode: box
          unit_of_measurement: W
    basis:
      selector:
        select:
          translation_key: basis
          options:
          - soc
          - soc_soh
    modules:
      example: '[{"name": "A", "soc": 70}, {"name": "B", "soc": 60}]'
      selector:
        object:
          multiple: true
          label_field: name
          description_field: soc
          translation_key: balanced_module
          fields:
            name:
              required: true
              selector:
                text: {}
            soc:
              required: true
              selector:
                number:
                  min: 0
                  max: 100
                  step: any
                  mode: box
                  unit_of_measurement: '%'
            soh:
              selector:
                number:
                  min: 1
                  max: 110
                  step: any
                  mode: box
                  unit_of_measurement: '%'
            capacity:
              selector:
                number:
                  min: 0.001
                  max: 1000000
                  step: any
                  mode: box
            max_power:
              selector:
                number:
                  min: 0
                  max: 1000000
                  step: any
                  mode: box
                  unit_of_measurement: W

apply_balancing_targets:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    total_power:
      required: true
      selector:
        number:
          min: -1000000
          max: 1000000
          step: any
          mode: box
          unit_of_measurement: W
    duration:
      default: 60
      selector:
        number:
          min: 1
          max: 86400
          step: 1
          mode: box
          unit_of_measurement: s

release_balancing_targets:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward

check_parallel_connection:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    extra_modules:
      example: '[{"name": "New", "voltage": 52.4}]'
      selector:
        object:
          multiple: true
          label_field: name
          description_field: voltage
          translation_key: measured_module
          fields:
            name:
              required: true
              selector:
                text: {}
            voltage:
              required: true
              selector:
                number:
                  min: 1
                  max: 1500
                  step: any
                  mode: box
                  unit_of_measurement: V
            resistance:
              selector:
                number:
                  min: 0.0001
                  max: 2
                  step: any
                  mode: box
                  unit_of_measurement: Ω
            allowed_current:
              selector:
                number:
                  min: 0.1
                  max: 5000
                  step: any
                  mode: box
                  unit_of_measurement: A
            capacity:
              selector:
                number:
                  min: 1
                  max: 50000
                  step: any
                  mode: box
                  unit_of_measurement: Ah
    modules:
      example: '[{"name": "A", "voltage": 53.1}, {"name": "B", "voltage": 52.9}]'
      selector:
        object:
          multiple: true
          label_field: name
          description_field: voltage
          translation_key: measured_module
          fields:
            name:
              required: true
              selector:
                text: {}
            voltage:
              required: true
              selector:
                number:
                  min: 1
                  max: 1500
                  step: any
                  mode: box
                  unit_of_measurement: V
            resistance:
              selector:
                number:
                  min: 0.0001
                  max: 2
                  step: any
                  mode: box
                  unit_of_measurement: Ω
            allowed_current:
              selector:
                number:
                  min: 0.1
                  max: 5000
                  step: any
                  mode: box
                  unit_of_measurement: A
            capacity:
              selector:
                number:
                  min: 1
                  max: 50000
                  step: any
                  mode: box
                  unit_of_measurement: Ah
    allowed_current:
      selector:
        number:
          min: 0.1
          max: 5000
          step: any
          mode: box
          unit_of_measurement: A
    max_discharge_current:
      selector:
        number:
          min: 0
          max: 5000
          step: any
          mode: box
          unit_of_measurement: A
    max_charge_current:
      selector:
        number:
          min: 0
          max: 5000
          step: any
          mode: box
          unit_of_measurement: A
    min_modules:
      selector:
        number:
          min: 1
          max: 256
          step: 1
          mode: box

apply_connection_plan:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    arrangement:
      required: true
      selector:
        select:
          translation_key: arrangement
          options:
          - parallel
          - series

import_ageing_table:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    filename:
      required: true
      example: ageing.csv
      selector:
        text:

import_ocv_curve:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    filename:
      required: true
      example: ocv.csv
      selector:
        text:

learn_ocv_curve:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    module:
      example: Module 2
      selector:
        text:

reset_learning:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward
    module:
      example: Module 2
      selector:
        text:
    imported_curve:
      default: false
      selector:
        boolean:

get_report:
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: battery_steward

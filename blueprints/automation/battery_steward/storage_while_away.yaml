blueprint:
  name: "Battery Steward: storage mode while away"
  description: >-
    Keeps the battery at its gentle storage level while you are away, fills it
    before you come back, and then returns to your everyday care mode.
  domain: automation
  homeassistant:
    min_version: 2026.10.4
  input:
    care_mode:
      name: Care mode
      description: The battery's care mode.
      selector:
        entity:
          filter: { integration: battery_steward, domain: select }
    full_charge:
      name: Full charge button
      description: The same battery's button that starts a full charge.
      selector:
        entity:
          filter: { integration: battery_steward, domain: button }
    away:
      name: Away
      description: >-
        Something that is on while you are away, such as a holiday toggle or a
        calendar of your trips.
      selector:
        entity:
          filter:
            domain: [input_boolean, binary_sensor, calendar]
    return_time:
      name: Return
      description: >-
        A date and time helper that says when you come back. With a calendar,
        leave this empty: the end of the trip counts.
      default: ""
      selector:
        entity:
          filter: { domain: input_datetime }
    hours_before:
      name: Start the full charge this long before
      description: The battery fills from the sun only, so allow for daylight.
      default: 24
      selector:
        number: { min: 1, max: 72, unit_of_measurement: h }
    home_mode:
      name: Care mode at home
      default: daily
      selector:
        select:
          options:
            - { value: daily, label: Daily use }
            - { value: observe, label: Observe }

mode: queued

trigger_variables:
  care_mode: !input care_mode
  away: !input away
  return_time: !input return_time
  hours_before: !input hours_before

triggers:
  - trigger: state
    id: leaving
    entity_id: !input away
    to: "on"
  - trigger: state
    id: home
    entity_id: !input away
    to: "off"
  - trigger: template
    id: nearly_home
    value_template: >-
      {% set back = states(return_time) if return_time else state_attr(away, 'end_time') %}
      {% set back = as_datetime(back, none) %}
      {% set left = as_local(back).timestamp() - now().timestamp() if back else 0 %}
      {{ is_state(away, 'on') and 0 < left <= hours_before * 3600 }}

conditions:
  # A source that is back from a drop-out has not come home, unless it had left.
  - >-
    {{ trigger.id != 'home' or trigger.from_state.state | default('') == 'on'
       or is_state(care_mode, 'storage') }}

actions:
  - if:
      - condition: trigger
        id: home
    then:
      - action: select.select_option
        target:
          entity_id: !input care_mode
        data:
          option: !input home_mode
    else:
      - action: select.select_option
        target:
          entity_id: !input care_mode
        data:
          option: storage
        # The mode stands even while the battery sleeps, so go on to the full charge.
        continue_on_error: true
  - condition: trigger
    id: nearly_home
  - action: button.press
    target:
      entity_id: !input full_charge

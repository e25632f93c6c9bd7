blueprint:
  name: "Battery Steward: notify on imbalance or a blocked connection"
  description: >-
    Tells you when the modules have drifted apart, or when they are not fit to
    be connected in parallel.
  domain: automation
  homeassistant:
    min_version: 2026.10.4
  input:
    imbalance:
      name: Imbalance
      description: The battery's imbalance sensor.
      selector:
        entity:
          filter: { integration: battery_steward, domain: sensor }
    parallel_status:
      name: Parallel status
      description: The battery's parallel status sensor.
      selector:
        entity:
          filter: { integration: battery_steward, domain: sensor, device_class: enum }
    highest_imbalance:
      name: Highest imbalance
      description: >-
        The sum of each module's distance from the mean. Four modules that are
        each 5 points off give 20.
      default: 20
      selector:
        number: { min: 1, max: 200, mode: box }
    imbalance_lasts:
      name: Imbalance must last
      default: { hours: 1 }
      selector:
        duration:
    statuses:
      name: Parallel statuses to report
      description: Each is reported once it has lasted a minute.
      default: [blocked]
      selector:
        select:
          multiple: true
          options:
            - { value: blocked, label: Blocked }
            - { value: partial, label: Only some modules }
    notify:
      name: How to tell you
      description: >-
        Any actions. The variables `title` and `message` hold the text.
      default:
        - action: persistent_notification.create
          data:
            title: "{{ title }}"
            message: "{{ message }}"
      selector:
        action:

mode: queued

triggers:
  - trigger: numeric_state
    entity_id: !input imbalance
    above: !input highest_imbalance
    for: !input imbalance_lasts
  - trigger: state
    entity_id: !input parallel_status
    to: !input statuses
    for: { minutes: 1 }

actions:
  # Built from Home Assistant's own names, so that it is in the owner's language.
  - variables:
      title: Battery Steward
      message: >-
        {{ trigger.to_state.name }}:
        {{ state_translated(trigger.entity_id) if trigger.platform == 'state'
           else states(trigger.entity_id, rounded=true, with_unit=true) }}
  - sequence: !input notify

blueprint:
  name: "Battery Steward: notify when the check-up gets worse"
  description: >-
    Tells you what was found, and what to do, when the check-up goes from good to
    "keep an eye on it", or to "needs attention". A finding that still stands is
    told again after a restart.
  domain: automation
  homeassistant:
    min_version: 2026.10.4
  input:
    health:
      name: Check-up
      description: The battery's check-up sensor.
      selector:
        entity:
          filter: { integration: battery_steward, domain: sensor, device_class: enum }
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
  - trigger: state
    entity_id: !input health
    to: act
  - trigger: state
    entity_id: !input health
    not_from: act
    to: watch

actions:
  - action: battery_steward.get_report
    data:
      config_entry_id: "{{ config_entry_id(trigger.entity_id) }}"
    response_variable: report
  - variables:
      title: "{{ trigger.to_state.name }}: {{ state_translated(trigger.entity_id) }}"
      message: "{{ report.findings | map(attribute='message') | join('\n\n') }}"
  - sequence: !input notify

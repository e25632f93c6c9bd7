blueprint:
  name: "Battery Steward: lift the charge limit before bad weather"
  description: >-
    Lets the battery fill up while bad weather is forecast. Six hours after the
    forecast has cleared, the usual charge limit is back.
  domain: automation
  homeassistant:
    min_version: 2026.10.4
  input:
    care_mode:
      name: Care mode
      description: The battery's care mode. While it is Observe, nothing is done.
      selector:
        entity:
          filter: { integration: battery_steward, domain: select }
    weather:
      name: Weather
      selector:
        entity:
          filter: { domain: weather }
    forecast_type:
      name: Forecast
      description: One that your weather service offers.
      default: daily
      selector:
        select:
          options:
            - { value: hourly, label: Hourly }
            - { value: twice_daily, label: Twice daily }
            - { value: daily, label: Daily }
    hours_ahead:
      name: Look ahead
      description: The battery fills from the sun only, so allow for daylight.
      default: 36
      selector:
        number: { min: 1, max: 96, unit_of_measurement: h }
    bad_weather:
      name: Bad weather
      default: [exceptional, hail, lightning-rainy, pouring, snowy]
      selector:
        select:
          multiple: true
          options:
            - { value: exceptional, label: Exceptional }
            - { value: hail, label: Hail }
            - { value: lightning, label: Lightning }
            - { value: lightning-rainy, label: Thunderstorm }
            - { value: pouring, label: Pouring rain }
            - { value: rainy, label: Rain }
            - { value: snowy, label: Snow }
            - { value: snowy-rainy, label: Sleet }
            - { value: windy, label: Wind }
            - { value: fog, label: Fog }
            - { value: cloudy, label: Cloud }

mode: single
max_exceeded: silent

variables:
  care_mode: !input care_mode
  weather: !input weather
  hours_ahead: !input hours_ahead
  bad_weather: !input bad_weather

triggers:
  - trigger: time_pattern
    minutes: /30
  - trigger: state
    entity_id: !input weather
    to: ~

conditions:
  - "{{ has_value(weather) }}"
  - "{{ has_value(care_mode) and not is_state(care_mode, 'observe') }}"

actions:
  - action: weather.get_forecasts
    target:
      entity_id: !input weather
    data:
      type: !input forecast_type
    response_variable: answer
  - condition: template
    value_template: >-
      {% set horizon = now() + timedelta(hours=hours_ahead) %}
      {% set found = namespace(bad=states(weather) in bad_weather) %}
      {% for period in answer[weather].forecast
         if period.get('condition') in bad_weather
         and as_timestamp(period.datetime) <= horizon.timestamp() %}
        {% set found.bad = true %}
      {% endfor %}
      {{ found.bad }}
  # Renewed at each look, so that a forecast that wavers does not rewrite the limit.
  - action: battery_steward.lift_ceiling
    data:
      config_entry_id: "{{ config_entry_id(care_mode) }}"
      duration: { hours: 6 }

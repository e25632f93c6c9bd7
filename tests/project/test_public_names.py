"""Names that automations and dashboards depend on. Add to them; never take one away."""

import pytest
from homeassistant.helpers import entity_registry as er

BANK = {
    "sensor": """soc soh power temperature energy_charged energy_discharged
        usable_capacity storage_soc_target charge_limit care_status imbalance
        parallel_status health measured_capacity cell_spread cycles""",
    "select": "care_mode",
    "number": "required_energy soc_ceiling",
    "button": "full_charge",
}
HIDDEN = """module_voltage module_current module_circulating_current module_resistance
    module_cell_voltage_min module_cell_voltage_max module_cell_spread module_cycles"""
MODULE = {
    "sensor": f"""module_soc module_soh module_power module_temperature
        module_balancing_target module_estimated_soc module_estimated_soh {HIDDEN}""",
    "binary_sensor": "module_connectable",
}
STATES = {
    "care_mode": "observe manual daily storage",
    "health": "good watch act",
    "parallel_status": "ready partial blocked not_parallel",
    "care_status": """observing holding gate_closed limited_by_device learning
        no_ceiling lifted full_charge no_data no_limit not_held write_failed
        budget_spent owner_value_needed overridden restore_owed pending""",
}
ATTRIBUTES = {
    "storage_soc_target": """floor_soc need_met reason required_energy
        required_energy_source soh soh_source temperature temperature_source
        next_full_charge""",
    "charge_limit": "requested mechanism device_limit lowest_device_limit",
    "care_status": "requested actual problem",
    "parallel_status": "cause excluded isolated",
}
NEED = "required_energy soh temperature margin tolerance method"
FIELDS = {
    "compute_storage_soc": NEED,
    "apply_storage_soc": f"{NEED} target_soc",
    "release_charge_limit": "",
    "lift_ceiling": "duration",
    "compute_balancing_targets": "total_power basis modules",
    "apply_balancing_targets": "total_power duration",
    "release_balancing_targets": "",
    "check_parallel_connection": """modules extra_modules allowed_current
        max_discharge_current max_charge_current min_modules""",
    "apply_connection_plan": "arrangement",
    "import_ageing_table": "filename",
    "import_ocv_curve": "filename",
    "learn_ocv_curve": "",
    "reset_learning": "",
    "get_report": "",
}
TARGET = "target_soc floor_soc need_met soh temperature reason"
RESPONSES = {
    "compute_storage_soc": TARGET,
    "apply_storage_soc": f"{TARGET} applied_limit mechanism confirmed",
    "get_report": "health findings capacity care recommended_mode",
    "release_charge_limit": "restored charge_limit",
    "lift_ceiling": "charge_limit",
    "compute_balancing_targets": "targets gain imbalance shortfall",
    "check_parallel_connection": "status connect excluded currents join_window",
}


async def test_entities_keep_their_keys_and_unique_ids(hass, steward, sim):
    entry_id, registry = steward.entry.entry_id, er.async_get(hass)
    module = f"{entry_id}_{sim.bank.modules[0].serial}"
    for owner, platforms in ((entry_id, BANK), (module, MODULE)):
        for platform, keys in platforms.items():
            for key in keys.split():
                entity_id = registry.async_get_entity_id(
                    platform, "battery_steward", f"{owner}_{key}"
                )
                assert entity_id, key
                entity = registry.async_get(entity_id)
                assert entity.translation_key == key
                assert entity.disabled == (key in HIDDEN.split())


async def test_states_and_attributes_stay(steward):
    for key, states in STATES.items():
        assert set(states.split()) <= set(steward.attributes(key)["options"])
    for key, attributes in ATTRIBUTES.items():
        assert set(attributes.split()) <= steward.attributes(key).keys()


async def test_actions_keep_their_fields(hass, steward):
    actions = hass.services.async_services_for_domain("battery_steward")
    for name, fields in FIELDS.items():
        accepted = set(map(str, actions[name].schema.schema))
        assert {"config_entry_id", *fields.split()} <= accepted


@pytest.mark.parametrize("name", RESPONSES)
async def test_responses_keep_their_keys(steward, name):
    assert set(RESPONSES[name].split()) <= (await steward.action(name)).keys()

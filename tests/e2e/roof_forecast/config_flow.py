"""A set-up that asks nothing."""

from homeassistant.config_entries import ConfigFlow


class RoofFlow(ConfigFlow, domain="roof_forecast"):
    async def async_step_user(self, user_input=None):
        return self.async_create_entry(title="Roof", data={})

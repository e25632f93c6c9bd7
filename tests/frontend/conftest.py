"""Ask the card's commands as a logged-in user."""

import pytest


@pytest.fixture
def ask(hass, hass_ws_client, hass_access_token):
    """Send one of our commands, and give its result or else its error code."""

    async def ask(command, token=hass_access_token, **fields):
        client = await hass_ws_client(hass, token)
        await client.send_json_auto_id({"type": f"battery_steward/{command}"} | fields)
        reply = await client.receive_json()
        await client.close()
        return reply["result"] if reply["success"] else reply["error"]["code"]

    return ask

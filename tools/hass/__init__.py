"""A real Home Assistant to drive, for the demo, end-to-end tests and benchmarks.

It runs from .venv/hass in a scratch configuration folder, with a copy of the
integration. It listens on 127.0.0.1 only, announces nothing and calls nobody.

    async with running_hass() as hass:
        api = hass.owner
        entry_id = await api.add_bank(port=simulator_port)
        soc = (await api.entity_ids(entry_id))["soc"][0]
        print(await api.state(soc))
        await api.action("apply_storage_soc", entry_id, target_soc=60)
        await api.set_options(entry_id, "init_menu_choice", some_field=5)

        hass.kill()  # or: await hass.stop()
        await hass.start()
        await api.loaded(entry_id)
        assert not hass.complaints()

`Instance` is the process: `pid`, `folder`, `url`, `start`, `stop`, `kill`,
`restart`, `log`, `complaints`. `Client` is one user of it: `get`, `post`,
`command` and `websocket`, `call`, `walk_flow`, `add_user`. Neither holds on to
an event loop, so tests that each have their own loop can share an instance.
"""

from .client import Client
from .connection import HassError, Websocket
from .instance import Instance, running_hass
from .waiting import eventually

__all__ = ["Client", "HassError", "Instance", "Websocket", "eventually", "running_hass"]

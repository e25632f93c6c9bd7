"""What a user does in Home Assistant: flows, actions and looking at states."""

import secrets
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Self

from .connection import Connection, HassError
from .waiting import eventually

DOMAIN = "battery_steward"
CONFIG_FLOW = "/api/config/config_entries/flow"
OPTIONS_FLOW = "/api/config/config_entries/options/flow"
MOST_FLOW_STEPS = 30


def _fill(schema: Iterable[dict[str, Any]], answers: dict[str, Any]) -> dict[str, Any]:
    """Fill in a form as the frontend would, using up the answers that it asks for."""
    form: dict[str, Any] = {}
    for field in schema:
        name = field["name"]
        suggested = field.get("description", {}).get("suggested_value")
        if "schema" in field:
            form[name] = _fill(field["schema"], answers)
        elif name in answers:
            form[name] = answers.pop(name)
        else:
            form[name] = field.get("default") if suggested is None else suggested
    return {name: value for name, value in form.items() if value is not None}


class Client(Connection):
    """One user of a running Home Assistant."""

    @classmethod
    async def onboard(cls, url: str, name: str) -> Self:
        """Create the owner of a new instance."""
        answer = await Connection(url).post(
            "/api/onboarding/users",
            name=name,
            username=name.lower(),
            password=secrets.token_urlsafe(),
            client_id=f"{url}/",
            language="en",
        )
        return await cls._redeem(url, answer["auth_code"])

    @classmethod
    async def _redeem(cls, url: str, code: str) -> Self:
        grant = {
            "grant_type": "authorization_code",
            "code": code,
            "client_id": f"{url}/",
        }
        tokens = await Connection(url).request("POST", "/auth/token", data=grant)
        lasting = await Connection(url, tokens["access_token"]).command(
            "auth/long_lived_access_token", client_name="tools", lifespan=365
        )
        return cls(url, lasting)

    async def add_user(self, name: str = "Guest") -> Self:
        """Create a user who is no administrator, and log in as them."""
        login = {"username": name.lower(), "password": secrets.token_urlsafe()}
        made = await self.command(
            "config/auth/create", name=name, group_ids=["system-users"]
        )
        await self.command(
            "config/auth_provider/homeassistant/create",
            user_id=made["user"]["id"],
            **login,
        )
        stranger, here = Connection(self.url), f"{self.url}/"
        flow = await stranger.post(
            "/auth/login_flow",
            client_id=here,
            redirect_uri=here,
            handler=["homeassistant", None],
        )
        done = await stranger.post(
            f"/auth/login_flow/{flow['flow_id']}", client_id=here, **login
        )
        return await self._redeem(self.url, done["result"])

    async def walk_flow(
        self, path: str, handler: str, /, *choices: str, **answers: Any
    ) -> dict[str, Any]:
        """Walk a flow to its end, and give the last step.

        Each menu takes the next of the choices. Each form takes the answers that
        it asks for, and its defaults for the rest.
        """
        waiting = list(choices)
        step: dict[str, Any] = await self.post(path, handler=handler)
        for _ in range(MOST_FLOW_STEPS):
            address = f"{path}/{step.get('flow_id')}"
            if step.get("errors") or step["type"] == "abort":
                said = step.get("errors") or step["reason"]
                details = step.get("description_placeholders") or ""
                raise HassError(f"The flow said {said} {details}".strip())
            if step["type"] == "menu":
                step = await self.post(address, next_step_id=waiting.pop(0))
            elif step["type"] == "form":
                step = await self.post(address, **_fill(step["data_schema"], answers))
            elif step["type"] == "create_entry":
                break
            else:
                step = await self._after_progress(address)
        if step["type"] != "create_entry":
            raise HassError(f"The flow does not get past {step['step_id']}")
        if answers:
            raise HassError(f"The flow never asked for {', '.join(answers)}")
        return step

    async def _after_progress(self, address: str) -> dict[str, Any]:
        async def next_step() -> Any:
            step = await self.get(address)
            return not step["type"].startswith("progress") and step

        return dict(await eventually(next_step, "the flow's next step"))

    async def add_bank(self, port: int, **answers: Any) -> str:
        """Add the Modbus battery on a loopback port, and give its entry's id."""
        step = await self.walk_flow(
            CONFIG_FLOW, DOMAIN, "modbus", host="127.0.0.1", port=port, **answers
        )
        entry_id: str = step["result"]["entry_id"]
        await self.loaded(entry_id)
        return entry_id

    async def set_options(
        self, entry_id: str, /, *choices: str, **answers: Any
    ) -> None:
        """Change options, going through the options' menus by the choices."""
        await self.walk_flow(OPTIONS_FLOW, entry_id, *choices, **answers)
        await self.loaded(entry_id)

    async def loaded(self, entry_id: str) -> None:
        """Wait until an entry is loaded."""

        async def is_loaded() -> bool:
            found = await self.command("config_entries/get_single", entry_id=entry_id)
            return bool(found["config_entry"]["state"] == "loaded")

        await eventually(is_loaded, "the entry to load")

    async def entity_ids(self, entry_id: str) -> dict[str, list[str]]:
        """Give an entry's entities by translation key, in the order of creation."""
        found = defaultdict(list)
        for entity in await self.command("config/entity_registry/list"):
            if entity["config_entry_id"] == entry_id:
                found[entity["translation_key"]].append(entity["entity_id"])
        return dict(found)

    async def state(self, entity_id: str) -> str:
        """Give an entity's state."""
        return str((await self.get(f"/api/states/{entity_id}"))["state"])

    async def call(self, action: str, /, **data: Any) -> None:
        """Run an action, such as select.select_option, to its end."""
        domain, service = action.split(".")
        await self.command(
            "call_service", domain=domain, service=service, service_data=data
        )

    async def action(self, name: str, entry_id: str, /, **data: Any) -> dict[str, Any]:
        """Run one of Battery Steward's actions, and give its response."""
        result = await self.command(
            "call_service",
            domain=DOMAIN,
            service=name,
            service_data={"config_entry_id": entry_id, **data},
            return_response=True,
        )
        return dict(result["response"])

    async def add_dashboard(self, name: str, *cards: dict[str, Any]) -> str:
        """Create a dashboard that holds these cards, and give its path."""
        path = f"dashboard-{name.lower().replace(' ', '-')}"
        await self.command(
            "lovelace/dashboards/create", url_path=path, title=name, icon="mdi:battery"
        )
        section = {"type": "grid", "column_span": 2, "cards": cards}
        view = {"title": name, "type": "sections", "sections": [section]}
        await self.command(
            "lovelace/config/save", url_path=path, config={"views": [view]}
        )
        return f"/{path}"

"""Lay out the configuration folder of a new Home Assistant."""

import json
import shutil
from pathlib import Path
from typing import Any

import yaml

CHECKOUT = Path(__file__).parents[2]
INTEGRATION = CHECKOUT / "custom_components" / "battery_steward"

CORE = {"name": "Home", "unit_system": "metric", "country": "DE", "currency": "EUR"}


def lay_out(
    folder: Path, port: int, integration: Path | None, configuration: dict[str, Any]
) -> None:
    """Write what Home Assistant needs in order to start on loopback."""
    core = CORE | configuration.get("homeassistant", {})
    (folder / ".storage").mkdir(parents=True)
    (folder / "configuration.yaml").write_text(
        yaml.safe_dump(configuration | {"homeassistant": core})
        + "automation ui: !include automations.yaml\n"
    )
    (folder / "automations.yaml").write_text("[]\n")
    shutil.copytree(CHECKOUT / "blueprints", folder / "blueprints")
    # In YAML this would be a trial, which reverts to all interfaces after a while.
    _store(folder, "http", 1, {"server_host": ["127.0.0.1"], "server_port": port})
    # Really taking these steps would set up integrations that need the internet.
    _store(
        folder, "onboarding", 4, {"done": ["core_config", "analytics", "integration"]}
    )
    if integration:
        shutil.copytree(integration, folder / "custom_components" / INTEGRATION.name)


def _store(folder: Path, key: str, version: int, data: dict[str, Any]) -> None:
    stored = {"version": version, "key": key, "data": data}
    (folder / ".storage" / key).write_text(json.dumps(stored))

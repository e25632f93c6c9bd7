"""A real Home Assistant with a recorder and the probe."""

import json
import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from pathlib import Path
from typing import Any

from tools.hass import Instance

_TABLES = ("states", "state_attributes", "events")


class ProbedInstance(Instance):
    """A Home Assistant whose probe and database can be queried."""

    async def probe(self, method: str, *arguments: str) -> Any:
        """Call a method of the probe."""
        result = await self.owner.command(
            "call_service",
            domain="probe",
            service="ask",
            service_data={"method": method, "arguments": arguments},
            return_response=True,
        )
        return result["response"]["answer"]

    def _query(self, query: str) -> Counter[str]:
        address = f"file:{self.folder}/home-assistant_v2.db?mode=ro"
        with closing(sqlite3.connect(address, uri=True)) as database:
            return Counter(dict(database.execute(query)))

    def rows(self) -> Counter[str]:
        """Count the rows of the recorder's tables that grow with each poll."""
        counts = (f"SELECT '{table}', count(*) FROM {table}" for table in _TABLES)
        return self._query(" UNION ".join(counts))

    def rows_by_entity(self) -> Counter[str]:
        """Count each entity's recorded states."""
        return self._query(
            "SELECT states_meta.entity_id, count(*) FROM states "
            "JOIN states_meta USING (metadata_id) GROUP BY metadata_id"
        )


def _install_probe(folder: Path) -> None:
    folder.mkdir()
    shutil.copy(Path(__file__).with_name("probe.py"), folder / "__init__.py")
    manifest = {"domain": "probe", "name": "Probe", "version": "1.0.0"}
    (folder / "manifest.json").write_text(json.dumps(manifest))


@asynccontextmanager
async def probed_hass(**configuration: Any) -> AsyncIterator[ProbedInstance]:
    """Run one, with these sections in its configuration.yaml."""
    with tempfile.TemporaryDirectory(prefix="battery-steward-") as folder:
        configuration |= {"probe": {}, "recorder": {}, "sensor": []}
        hass = ProbedInstance(Path(folder), configuration=configuration)
        _install_probe(hass.folder / "custom_components" / "probe")
        try:
            await hass.start()
            yield hass
        finally:
            await hass.stop()

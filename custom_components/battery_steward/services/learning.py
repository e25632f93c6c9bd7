"""Import an OCV curve, learn one, and start learning anew."""

from pathlib import Path

import voluptuous as vol
from homeassistant.helpers import config_validation as cv

from ..battery.chemistry import Chemistry
from ..battery.estimation.curve import whole_points
from ..battery.estimation.curve_learning import FEWEST_POINTS, Fit
from ..battery.snapshot import Module
from ..const import FOLDER
from ..errors import BadRequestError
from ..models import RuntimeData
from ..tables.files import read_file
from ..tables.ocv import OcvFile, read_ocv
from .action import Action, Fields, Response

_MODULE = {vol.Optional("module"): cv.string}


def _chosen(runtime: RuntimeData, fields: Fields) -> list[Module]:
    modules = runtime.coordinator.require_poll(current=False).bank.modules
    chosen = [m for m in modules if fields.get("module", m.name) == m.name]
    if not chosen:
        names = ", ".join(module.name for module in modules)
        raise BadRequestError(
            "module_not_in_bank", module=fields["module"], modules=names
        )
    return chosen


def _read(folder: Path, filename: str, chemistry: Chemistry) -> OcvFile:
    return read_ocv(read_file(folder, filename), chemistry)


async def _import(runtime: RuntimeData, fields: Fields) -> Response:
    hass, chemistry = runtime.coordinator.hass, runtime.options.chemistry
    read = await hass.async_add_executor_job(
        _read, Path(hass.config.path(FOLDER)), fields["filename"], chemistry
    )
    await runtime.analysis.estimation.use_curve(read.curve)
    return {"rows": read.rows, "columns": read.columns, "curve": read.curve.points()}


def _described(fit: Fit | None) -> Response:
    if fit is None:
        return {"adopted": False, "reason": "not_enough_data"}
    return {
        "adopted": fit.better,
        "reason": "better" if fit.better else "not_better",
        "curve": whole_points(fit.corrected),
        "raw_curve": whole_points(fit.raw),
        "corrections": [
            {"from_soc": low, "to_soc": high} for low, high in fit.intervals
        ],
        "error": fit.error,
        "raw_error": fit.raw_error,
        "previous_error": fit.present_error,
        "error_range": fit.error_range,
        "raw_error_range": fit.raw_error_range,
    }


async def _learn(runtime: RuntimeData, fields: Fields) -> Response:
    learning, modules = runtime.analysis.estimation, _chosen(runtime, fields)
    seen = [c for module in modules if (c := learning.coverage(module.id)) is not None]
    if not seen:
        raise BadRequestError("no_estimates")
    fits = {module.name: await learning.learn(module.id) for module in modules}
    if not any(fits.values()):
        raise BadRequestError(
            "ocv_not_enough_data", seen=max(seen), needed=FEWEST_POINTS
        )
    await learning.save()
    return {
        "adopted": any(fit.better for fit in fits.values() if fit),
        "modules": {name: _described(fit) for name, fit in fits.items()},
    }


async def _reset(runtime: RuntimeData, fields: Fields) -> Response:
    learning, modules = runtime.analysis.estimation, _chosen(runtime, fields)
    if fields["imported_curve"]:
        await learning.use_curve(None)
    for module in modules:
        learning.forget(module.id)
    await learning.save()
    await runtime.coordinator.async_refresh()
    return {"modules": [module.name for module in modules]}


ACTIONS = (
    Action(
        name="import_ocv_curve",
        handler=_import,
        fields={vol.Required("filename"): cv.string},
    ),
    Action(name="learn_ocv_curve", handler=_learn, fields=_MODULE),
    Action(
        name="reset_learning",
        handler=_reset,
        fields=_MODULE | {vol.Optional("imported_curve", default=False): cv.boolean},
    ),
)

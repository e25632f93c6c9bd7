"""The action that gives the check-up."""

from ..models import RuntimeData
from .action import Action, Fields, Response


async def _report(runtime: RuntimeData, fields: Fields) -> Response:
    return await runtime.reporter.async_report()


ACTIONS = (Action(name="get_report", handler=_report, admin=False),)

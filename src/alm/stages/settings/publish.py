"""What the stage that joins the tables is given. Jobs go by their identities, which key its needs."""

from typing import Any

from alm.stages.settings.base import StageSettings


class SweptPoint(StageSettings):
    study: str
    sweep: str
    point: str
    is_base: bool
    values: dict[str, int | float | None]
    jobs: list[str]


class Tables(StageSettings):
    config: dict[str, Any]
    """The resolved config, for the manifest."""
    unswept: list[str]
    points: list[SweptPoint]

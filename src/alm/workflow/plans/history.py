"""The jobs that read market series."""

from functools import cache
from importlib.metadata import version

from alm.config.history import BUILT_IN
from alm.config.root import Config
from alm.errors import InputError
from alm.shipped_files import locate
from alm.stages.settings.history import Series
from alm.workflow.job import Job, Stage

SERIES = Stage("series")
_MEMORY_MB_PER_FILE_MB = 40
_installed = cache(version)


def series_job(config: Config, name: str) -> Job:
    """Its result's `load("series")` feeds `MonthlySeries.from_json`."""
    series = config.history[name]
    if series.file is not None:
        path = locate(series.file, f"history.{name}.file")
        megabytes = path.stat().st_size / 1e6
        return Job(
            SERIES,
            name,
            Series(name=name, series=series),
            files={"series": path},
            memory_mb=round(400 + min(_MEMORY_MB_PER_FILE_MB * megabytes, 1600)),
            seconds=0.05 + megabytes / 2,
        )
    if name not in BUILT_IN:
        raise InputError(
            f"history.{name}: no such series is built in (only {', '.join(BUILT_IN)}). Add its `file`."
        )
    return Job(SERIES, name, Series(name=name, series=series, arch=_installed("arch")), memory_mb=200)

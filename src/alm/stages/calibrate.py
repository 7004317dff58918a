"""Fit an equity model's missing parameters to history."""

import math

import numpy as np

from alm.data.monthly import MonthlySeries
from alm.errors import InputError
from alm.markets.equity.history import discounted_index
from alm.markets.equity.registry import MODELS
from alm.stages.settings.fund import Calibrate
from alm.workflow.task import Task


def run(task: Task[Calibrate]) -> None:
    settings = task.settings
    name, kind, given = settings.name, MODELS[settings.type], settings.given
    estimates: dict[str, tuple[float, float]] = {}
    window = None
    if task.needs:
        series = [
            MonthlySeries.from_json(task.needs[key].load("series")) for key in ("equities", "short_rate")
        ]
        try:
            months, index = discounted_index(series[0], series[1], settings.start, settings.end)
            model, estimates = kind.fit(index, given)
        except InputError as error:
            raise InputError(f"equity_models.{name}: {error}") from None
        window = f"{series[0].name}, {months[0]} to {months[-1]}"
    else:
        model = kind(**given)
    task.save("model", model.describe())
    values = {key: value for key, value in model.describe().items() if key != "type"}
    if model.has_state:
        values["initial_state"] = float(model.state(np.ones(1), 0)[0])
    task.write_table(
        "equity_models",
        (
            {
                "model": name,
                "type": model.type,
                "parameter": key,
                "value": value,
                "fitted_to": None if key in given else window,
                "estimate": estimates.get(key, (math.nan,))[0],
                "standard_error": estimates.get(key, (math.nan, math.nan))[1],
            }
            for key, value in values.items()
        ),
    )

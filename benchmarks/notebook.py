"""A first run, what-ifs and evaluations in one process, for `answers`. Prints their seconds as JSON."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import alm
from alm.workflow.execute import peak_mb


def seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main(settings: dict[str, Any], what_ifs: int) -> dict[str, float]:
    study = alm.Study(settings)

    def what_if(years: int) -> None:
        study.change({"balance_sheet.sponsor.recovery_years": years}).run()

    found = {"first": seconds(study.run)}
    if what_ifs:
        found["what_if"] = median(seconds(partial(what_if, 10 + number)) for number in range(what_ifs))
        mixes = ({"matching": 1 - share, "cash": share} for share in (0.1, 0.2, 0.3))
        found["evaluate"] = median(seconds(partial(study.evaluate, mix)) for mix in mixes)
    return found | {"peak_mb": peak_mb()}


if __name__ == "__main__":
    print(json.dumps(main(json.loads(sys.argv[1]), int(sys.argv[2]))))

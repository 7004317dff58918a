"""What `Study.replay` gives."""

from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from alm.balance_sheet.strategy import Strategy
from alm.errors import InputError, suggest
from alm.examples.leftovers import example_findings
from alm.findings import Finding
from alm.library.joining import joined
from alm.library.judgements import replay
from alm.library.replay.given import EPISODES, WALK_FORWARD
from alm.library.replay.start import Started
from alm.library.threads import one_thread
from alm.result_tables import ResultTables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alm.library.work import Work


class Replay:
    """The two tables, each empty if it was not asked for, and what follows from them."""

    @one_thread()
    def __init__(self, work: "Work") -> None:
        made = work.replayed()
        self._whole = joined(getattr(own, "output", own) for own in made)
        frames = {name: pd.DataFrame(self._whole.tables.get(name, [])) for name in (EPISODES, WALK_FORWARD)}
        self.episodes, self.walk_forward = frames.values()
        self.strategies: dict[str, dict[str, Strategy]] = {
            own.start: own.strategies for own in made if isinstance(own, Started)
        }
        """By start and name, as they were fitted then."""
        config = work.config.plain() | {"studies": ["balance_sheet"]}
        noted = *example_findings(config, work.inputs), *work.paths.case.liabilities.output.findings
        self._labels = [found for found in noted if found.illustrative]
        kept = {name: own.copy() for name, own in frames.items() if len(own)}
        self._tables = ResultTables(kept, {"config": config})

    @cached_property
    def findings(self) -> list[Finding]:
        """The conclusions, and then what the replay assumed."""
        return [*replay.findings(self._tables), *self._labels, *self._whole.findings]

    def table(self, name: str) -> pd.DataFrame:
        if name not in (names := (EPISODES, WALK_FORWARD)):
            raise InputError(f"A replay has no table '{name}'. {suggest(name, names)}")
        return self._tables.table_if_any(name)

    def plot(self, name: str = "episodes") -> "Figure":
        """`episodes` or `walk_forward`."""
        from alm.report.sections.balance_sheet.charts import plot

        if name not in (names := ("episodes", "walk_forward")):
            raise InputError(f"A replay has no plot '{name}'. {suggest(name, names)}")
        return plot(self._tables, name, bool(self._labels))

    def __repr__(self) -> str:
        return "\n".join(found.text for found in (*self._labels[:1], *replay.findings(self._tables)))

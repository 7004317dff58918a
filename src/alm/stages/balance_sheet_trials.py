"""Choose the strategy to put forward, judge every strategy on paths that decided nothing, and store them."""

from alm.library.choice import Choice
from alm.library.given import TrialsGiven
from alm.library.names import PUT_FORWARD, TAKEN
from alm.library.trials import Trials
from alm.library.variants import NO_VARIANTS, Restrained, Variants
from alm.stages.common.stored_balance_sheet import (
    load_fit,
    load_paths,
    load_strategies,
    save_strategies,
    write_paths,
)
from alm.workflow.task import Result, Task


def run(task: Task[TrialsGiven]) -> None:
    variants = _variants(task.needs["variants"]) if "variants" in task.needs else NO_VARIANTS
    choice = Choice(task.settings, load_paths(task), load_fit(task), variants)
    choice.tried(choice.strategies)
    choice.paths.forget("harder")  # the choosing paths' have served
    trials = Trials(choice)
    task.keep(trials.output, trials.restraints)
    save_strategies(task, choice.shown)
    write_paths(task.artifact, choice.paths, trials.outcomes)
    stored = trials.published.stored | {PUT_FORWARD: trials.published.stored[choice.chosen]}
    for name in TAKEN:
        path = task.results / "balance_sheet" / "strategies" / f"{name}.json"
        if name in stored:
            stored[name].save(path)
            task.published.append(path)
        else:
            path.unlink(missing_ok=True)


def _variants(stored: Result) -> Variants:
    restrained = Restrained(load_strategies(stored, "restrained"), stored.load("restraints"))
    return Variants(lambda: load_strategies(stored), lambda: restrained, stored.output())

"""The jobs of the balance sheet's strategies: fit -> variants -> trials, and beside them the frontier."""

from typing import TYPE_CHECKING

from alm.config.root import Config
from alm.stages.settings.balance_sheet_strategies import (
    BalanceSheetFit,
    BalanceSheetFrontier,
    BalanceSheetTrials,
    BalanceSheetVariants,
    Training,
    most_fitting_paths,
)
from alm.workflow.job import Job, Stage

if TYPE_CHECKING:
    from alm.workflow.plans.balance_sheet import CaseJobs

FIT = Stage("balance_sheet_fit")
VARIANTS = Stage("balance_sheet_variants")
FRONTIER = Stage("balance_sheet_frontier")
TRIALS = Stage(
    "balance_sheet_trials",
    artifact="balance_sheet/{name}.parquet",
    publishes=r"balance_sheet/strategies/[\w-]+\.json",
)


def strategy_jobs(config: Config, case: "CaseJobs", *, is_sweep_point: bool) -> list[Job]:
    """The trials come first. A sweep point has no variants, frontier or harder worlds."""
    study, wanted, full = config.balance_sheet, config.balance_sheet.strategies, not is_sweep_point
    dynamic = wanted.dynamic and (full or wanted.dynamic_in_sweeps)
    training = Training.of(wanted, seed=config.seed)
    size = study.steps * (case.assets + 10)  # numbers on a path
    most = study.fitting_paths or most_fitting_paths(study.steps, case.assets)
    fitting_paths = min(case.fitting_paths, most)
    memory_mb = 1000 + fitting_paths * size * 20 / 1e6
    fixed_seconds, judging_seconds = 0.3 + fitting_paths * size / 1.5e7, case.judging_paths * size / 1e8
    network_seconds = dynamic * wanted.effort * (1 + size / 700)
    fit = Job(
        FIT,
        "strategies",
        BalanceSheetFit.of(wanted, **case.settings, training=training, dynamic=dynamic),
        case.needs,
        memory_mb=memory_mb,
        seconds=fixed_seconds + 2 * wanted.starts * network_seconds,
    )
    needs, others = case.needs | {"fit": fit}, []
    if full and wanted.frontier:
        others.append(
            Job(
                FRONTIER,
                "frontier",
                BalanceSheetFrontier(
                    **case.settings, training=training, tail_weights=sorted(set(wanted.frontier))
                ),
                needs,
                memory_mb=memory_mb,
                seconds=len(wanted.frontier) * (fixed_seconds + 1.5 * network_seconds + 3 * judging_seconds),
            )
        )
    robust = wanted.robust and wanted.harder_worlds
    if full and dynamic and (count := 2 * wanted.price_restraints + robust + wanted.see_market):
        settings = BalanceSheetVariants.of(wanted, **case.settings, training=training, robust=robust)
        variants = Job(
            VARIANTS,
            "variants",
            settings,
            needs,
            memory_mb=1.3 * memory_mb,
            seconds=2 + count * network_seconds,
        )
        needs = needs | {"variants": variants}
    trials = Job(
        TRIALS,
        "paths",
        BalanceSheetTrials.of(wanted, **case.settings, is_sweep_point=is_sweep_point),
        needs,
        memory_mb=memory_mb + case.judging_paths / 500,
        seconds=0.3 + (2 + 2 * dynamic) * judging_seconds + full * (size / 200 + 4 * judging_seconds),
    )
    return [trials, *others]

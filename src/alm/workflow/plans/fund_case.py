"""The jobs of one model and penalty of the decommissioning study."""

from dataclasses import dataclass
from functools import cached_property

from alm.config.root import Config
from alm.shipped_files import locate
from alm.stages.settings.fund import Calibrate, Evaluate, FundTerms, Liability, OneCase, Paths, Solve
from alm.workflow.job import Job, Stage
from alm.workflow.plans.history import series_job

LIABILITY = Stage("liability")
CALIBRATE = Stage("calibrate")
PATHS = Stage("paths", artifact="scenarios/{name}.parquet")
SOLVE = Stage("solve", artifact="policies/{name}.npz")
REGRESS = Stage("regress")
EVALUATE = Stage("evaluate")

# The grid is sized only once the schedule is read, so plans go by an ordinary problem's.
_NODES_AND_AXES = {False: (6_000, 2), True: (55_000, 3)}  # by whether the model has a state
_SECONDS_PER_NODE_MONTH = 4e-8


@dataclass(frozen=True)
class Case:
    config: Config
    base: Config
    """The unswept config."""
    model: str
    penalty: str

    @property
    def label(self) -> str:
        return f"{self.model}-{self.penalty}"

    @cached_property
    def settings(self) -> OneCase:
        return OneCase(
            model=self.model, penalty=self.penalty, coefficients=self.config.penalties[self.penalty]
        )

    @cached_property
    def liability(self) -> Job:
        fund = self.config.fund
        terms = FundTerms.of(
            fund,
            months=fund.months,
            months_between_checks=12 // fund.checks_per_year,
            min_share=fund.min_equity_share,
            max_share=fund.max_equity_share,
        )
        # Scaling the payments again at each swept discount rate would hide that rate's effect.
        scaling_rate = None if fund.initial_liability is None else self.base.fund.discount_rate
        settings = Liability.of(fund, fund=terms, scaling_rate=scaling_rate)
        return Job(LIABILITY, "fund", settings, files={"schedule": locate(fund.schedule, "fund.schedule")})

    @cached_property
    def calibration(self) -> Job:
        model = self.config.equity_models[self.model]
        settings = Calibrate(
            name=self.model, type=model.type, given=model.given(self.config.fund.risk_free_rate)
        )
        if not (model.series and model.missing):
            return Job(CALIBRATE, self.model, settings)
        needs = {
            "equities": series_job(self.config, model.series),
            "short_rate": series_job(self.config, model.short_rate),
        }
        return Job(CALIBRATE, self.model, Calibrate.of(model, settings), needs, seconds=0.1)

    @cached_property
    def judging_paths(self) -> Job:
        return self._paths(self.model, "judging", self.config.decommissioning.paths)

    @cached_property
    def fitting_paths(self) -> Job:
        return self._paths(f"{self.model}-fitting", "fitting", self.config.decommissioning.fitting_paths)

    def _paths(self, label: str, purpose: str, paths: int) -> Job:
        months = self.config.fund.months
        settings = Paths.of(self.config, name=self.model, purpose=purpose, paths=paths, months=months)
        return Job(PATHS, label, settings, {"model": self.calibration}, seconds=paths * months * 4e-8)

    @cached_property
    def policy(self) -> Job:
        accuracy = self.config.decommissioning.accuracy
        nodes, dimensions = _NODES_AND_AXES[self.config.equity_models[self.model].has_state]
        size = nodes * accuracy**dimensions * self.config.fund.months
        if self.config.fund.min_equity_share:
            size *= 2  # the grid then covers surpluses too
        return Job(
            SOLVE,
            self.label,
            Solve.of(self.settings, accuracy=accuracy),
            {"liability": self.liability, "model": self.calibration},
            memory_mb=200 + size * 6 / 2**20,
            seconds=size * _SECONDS_PER_NODE_MONTH,
        )

    @cached_property
    def rules(self) -> Job:
        needs = {"liability": self.liability, "policy": self.policy, "paths": self.fitting_paths}
        memory = 600 + 1.5 * self.policy.memory_mb + self.config.fund.months
        return Job(
            REGRESS,
            self.label,
            self.settings,
            needs,
            memory_mb=memory,
            seconds=self.config.fund.months * 3e-4,
        )

    @cached_property
    def evaluation(self) -> Job:
        study = self.config.decommissioning
        path_months = study.paths * self.config.fund.months
        return Job(
            EVALUATE,
            self.label,
            Evaluate.of(self.settings, study),
            {
                "liability": self.liability,
                "policy": self.policy,
                "rules": self.rules,
                "paths": self.judging_paths,
            },
            memory_mb=500 + 1.5 * self.policy.memory_mb + path_months * 5e-6,
            seconds=path_months * 1e-8,
        )

"""The jobs of one model and penalty of the decommissioning study."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from alm.config.root import Config
from alm.fund.solver import size
from alm.shipped_files import locate
from alm.stages.settings.fund import Calibrate, Evaluate, FundTerms, Liability, OneCase, Paths, Regress, Solve
from alm.workflow.job import Job, Stage
from alm.workflow.plans.history import series_job

LIABILITY = Stage("liability")
CALIBRATE = Stage("calibrate")
PATHS = Stage("paths", artifact="scenarios/{name}.parquet")
SOLVE = Stage("solve", artifact="policies/{name}.npz")
REGRESS = Stage("regress")
EVALUATE = Stage("evaluate")

_SECONDS_PER_NODE_MONTH = 4e-8


@dataclass(frozen=True)
class Case:
    config: Config
    base: Config
    """The unswept config."""
    model: str
    penalty: str
    unswept: "Case | None" = field(default=None, repr=False, compare=False)

    def at(self, config: Config) -> "Case":
        """This model and penalty at a sweep point."""
        unswept = self.unswept or self
        return unswept if config is self.base else Case(config, self.base, self.model, self.penalty, unswept)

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
        fund, has_state = self.config.fund, self.config.equity_models[self.model].has_state
        # With equities forced on it, the fund's grid covers surpluses too.
        nodes = size.usual_nodes(has_state, accuracy) * (2 if fund.min_equity_share else 1)
        return Job(
            SOLVE,
            self.label,
            Solve.of(self.settings, accuracy=accuracy),
            {"liability": self.liability, "model": self.calibration},
            memory_mb=200 + size.memory_mb(nodes, fund.months),
            seconds=nodes * fund.months * _SECONDS_PER_NODE_MONTH,
        )

    @cached_property
    def rules(self) -> Job:
        months = self.config.fund.months
        return self._detailed_unless_swept(
            lambda in_detail: Job(
                REGRESS,
                self.label,
                Regress.of(self.settings, in_detail=in_detail),
                {"liability": self.liability, "policy": self.policy, "paths": self.fitting_paths},
                memory_mb=400 + 1.5 * self.policy.memory_mb + months,
                seconds=months * 2e-4,
            ),
            self.unswept.rules if self.unswept else None,
        )

    @cached_property
    def evaluation(self) -> Job:
        study = self.config.decommissioning
        path_months = study.paths * self.config.fund.months
        needs = {"liability": self.liability, "policy": self.policy, "rules": self.rules}
        return self._detailed_unless_swept(
            lambda in_detail: Job(
                EVALUATE,
                self.label,
                Evaluate.of(self.settings, study, in_detail=in_detail),
                needs | {"paths": self.judging_paths},
                memory_mb=500 + 1.5 * self.policy.memory_mb + path_months * 5e-6,
                seconds=path_months * (3e-8 if in_detail else 1e-8),
            ),
            self.unswept.evaluation if self.unswept else None,
        )

    @staticmethod
    def _detailed_unless_swept(job: Callable[[bool], Job], unswept: Job | None) -> Job:
        detailed = job(True)
        return detailed if unswept is None or detailed.identity == unswept.identity else job(False)

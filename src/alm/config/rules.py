"""Settings of the fitted trigger table, and users' own rules."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from alm.config.base import Count, Number, Settings, Share, not_percent
from alm.errors import suggest
from alm.fund.rules.terms import TERMS, reads_market

BUILT_IN_NAMES = (
    "optimal",
    "constant_mix",
    "best_constant_mix",
    "published_rule",
    "quadratic",
    "cubic",
    "linear_quadratic",
    "tuned",
    "gap",
    "market_aware",
    "trigger_table",
    "gap_table",
    "gap_multiple",
)


class TriggerTableSettings(Settings):
    bands: Annotated[Count, Field(le=12)] = 5
    """The most bands. Neighbours that get the same share are merged."""
    share_step: Annotated[Share, Field(ge=0.01)] = 0.05
    """Each band's equity share is a multiple of this, or one of the fund's bounds."""


class OwnRule(Settings):
    coefficients: dict[str, Number] | None = None
    """A formula: each term's coefficient, such as `{1: 0.73, x: -0.38, x^2: -0.11}`."""
    ratios: list[Annotated[Number, not_percent(10)]] | None = None
    """Or a trigger table: the funding ratios at which the share changes, in rising order."""
    shares: list[Share] | None = None
    """The table's equity shares: below the first ratio, then from each ratio up."""

    @field_validator("coefficients")
    @classmethod
    def _known_terms(cls, given: dict[str, float] | None) -> dict[str, float] | None:
        allowed = [term for term in TERMS if not reads_market(term)]
        for term in given or ():
            if term in TERMS and term not in allowed:
                raise ValueError(f"'{term}' needs Y, but your rule runs under every model. Remove that term.")
            if term not in allowed:
                raise ValueError(f"'{term}' is not a term. {suggest(term, allowed)}")
        return given and {term: given[term] for term in allowed if term in given}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.coefficients) == bool(self.ratios or self.shares):
            raise ValueError("give either `coefficients`, or `ratios` and `shares`.")
        ratios, shares = self.ratios or [], self.shares or []
        if not self.coefficients and len(shares) != len(ratios) + 1:
            raise ValueError(
                f"found {len(ratios)} ratios and {len(shares)} shares. Give one share more than ratios: "
                "the first applies below the first ratio."
            )
        if any(low >= high for low, high in pairwise(ratios)):
            raise ValueError(f"found the ratios {ratios}. List them in rising order, each once.")
        return self

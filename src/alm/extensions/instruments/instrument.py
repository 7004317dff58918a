"""The interface of instruments."""

from typing import Any, ClassVar

from alm.config.base import Name
from alm.extensions.base import Extension


class Instrument(Extension):
    """Something that the fund may hold, which follows an asset of the market.

    Strategies are trained through it, so it computes with `xp`, which is JAX's copy of NumPy.
    """

    chosen_by, noun, required = "type", "instrument", "step"
    funded: ClassVar[bool] = True
    """Whether it is paid for. If not, its share is exposure over the assets, outside the sum to 1."""
    liquid: ClassVar[bool] = True
    """If not, it is in no mix. It has a `value` today, and is sold only at need, at its `sale_discount`."""
    type: str
    """What it is."""
    of: Name
    """The asset that it follows, or `matching`. Hedge ratios and stresses count it as that asset."""

    @property
    def follows(self) -> str:
        return self.of

    def start(self, xp: Any, exposure: Any) -> dict:
        """What it remembers between steps, from the amount in the current mix."""
        return {}

    def step(self, xp: Any, state: dict, step: Any) -> dict:
        """Its `value` at the end of a `parts.Step`, the `cash` that it paid the fund, and its next `state`.

        Its `exposure`, from which the next trade starts, is its value unless given.
        """
        raise NotImplementedError

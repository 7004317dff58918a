"""The interface of provisions."""

from collections.abc import Callable

from alm.config.base import Settings


class Provision(Settings):
    """A term of the fund that acts inside each step, by writing in its `book.Book`.

    It may have any of these methods, each of `xp` and the book. In the order of a step: `plan`, before the
    trade; `settle`, after the returns; `before_sponsor`; `after_sponsor`.
    """

    @property
    def label(self) -> str:
        return f"The provision {type(self).__name__}"

    def start(self) -> dict[str, float]:
        """What it remembers between steps."""
        return {}

    def describe(self, money: Callable[[float], str]) -> str:
        """For the report's assumptions."""
        raise NotImplementedError

"""One step's book, in which the fund's provisions write, and the ledger that it hands to the next step.

Money is the simulator's, and each entry has a value per path. A path that has ended goes on being computed,
since all paths share their arrays, but with a weight of nothing.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from alm.balance_sheet.compiler import jax, jnp, once
from alm.balance_sheet.outcome import CHANCE, FLOW, LEVEL, PAID
from alm.balance_sheet.parts import Part, State
from alm.balance_sheet.strategy import Array, positive


@jax.tree_util.register_static
@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    overlays: tuple[str, ...]


class Ledger(NamedTuple):
    states: tuple[State, ...]
    running: Array
    """1 until the path ends, and then 0. In training it ends by degrees."""
    banked: Array
    """The surplus with which it ended."""
    aimed: Array
    """What `objective.aim` counts besides the cost."""


@dataclass
class Book:
    provisions: tuple[Part, ...]
    ledger: Ledger
    layout: Layout
    outside: dict[str, Array]
    """This step's row of the world's further arrays, by their names there."""
    years: Array
    opening_assets: Array
    opening_scale: Array
    scale: Array
    """Turns money at the step's end into that of the day."""
    is_training: bool
    amounts: dict[str, Array] = field(default_factory=dict)
    """By asset, after the trade."""
    exposures: dict[str, Array] = field(default_factory=dict)
    """At the step's end, from which the next trade starts."""
    surplus: Array = 0.0
    realisable: Array = 0.0
    """The assets, if all were sold."""
    price: Array = 0.0
    """The buy-out's, or else the liability."""
    state: State = field(default_factory=dict)
    """Of the provision that is writing."""
    paid: dict[str, Array] = field(default_factory=dict)
    """What the surplus lost, by cause."""
    flows: dict[str, Array] = field(default_factory=dict)
    """Other money, which is only recorded, as `chances` and `levels` are."""
    chances: dict[str, Array] = field(default_factory=dict)
    levels: dict[str, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._opening_weight = self.ledger.running

    @classmethod
    def of_today(
        cls,
        names: tuple[str, ...],
        overlays: tuple[str, ...],
        amounts: dict[str, float],
        outside: dict[str, Array],
    ) -> Self:
        """For an instant, outside the simulator."""
        held, ledger = {name: amounts.get(name, 0.0) for name in names}, Ledger((), 1.0, 0.0, 0.0)
        return cls((), ledger, Layout(names, overlays), outside, 0.0, 0.0, 1.0, 1.0, False, held, dict(held))

    @property
    def overlays(self) -> tuple[str, ...]:
        return self.layout.overlays

    @property
    def is_review(self) -> Array:
        return self.outside["review"]

    def duration(self, name: str) -> Array:
        return self.outside["durations"][self.layout.names.index(name)]

    def stored(self, values: Any) -> Any:
        """See `compiler.once`. An instant is not compiled."""
        return once(values) if self.provisions else values

    def pay(self, cause: str, amount: Array) -> None:
        self.paid[cause] = amount

    def end(self, share: Array, surplus: Array) -> None:
        """End the path, or this share of it. What the fund's own surplus exceeds this one by is paid away."""
        ended = self.ledger.running * share
        self.ledger = self.ledger._replace(
            running=self.ledger.running - ended, banked=self.ledger.banked + ended * surplus
        )
        self.pay("buy_out", share * (self.surplus - surplus))

    def plan(self, amounts: Array) -> Array:
        self.amounts = once(dict(zip(self.layout.names, amounts, strict=True)))
        if not self._ask("plan"):
            return amounts
        self.amounts = once(self.amounts)
        return once(self._stacked(self.amounts))

    def settle(self, exposures: Array) -> tuple[Array, Array]:
        """The exposures, and what is to be paid."""
        self.exposures = dict(zip(self.layout.names, exposures, strict=True))
        self._ask("settle")
        self.exposures, self.paid = once((self.exposures, self.paid))
        return self._stacked(self.exposures), sum(self.paid.values())

    def review(self, moment: str, assets: Array, discounts: Array, liability: Array) -> None:
        self.surplus, self.realisable = once((assets - liability, assets - discounts))
        self.price = self.outside.get("buy_out", liability)
        self._ask(moment)

    def close(self, aim: dict[str, Array] | None) -> tuple[Ledger, dict[str, Array]]:
        """The next step's ledger, and this one's records."""
        weight, ledger = self._opening_weight, self.ledger
        summed = {PAID: self.paid, FLOW: self.flows, CHANCE: self.chances}
        records = {
            kind + name: weight * own for kind, entries in summed.items() for name, own in entries.items()
        }
        records |= {LEVEL + name: own + 0 * weight for name, own in self.levels.items()}
        aimed = sum(own * records[FLOW + name] for name, own in (aim or {}).items() if name != "cost")
        if "deadline" in self.outside:
            missed = self.outside["miss_cost"] + positive(jnp, self.price - self.realisable)
            aimed += ledger.running * self.outside["deadline"] * missed
        ledger = ledger._replace(aimed=ledger.aimed + aimed)
        records |= {"running": ledger.running, "banked": ledger.banked}
        return ledger, records | (
            {"aimed": ledger.aimed, "cost_weight": aim["cost"] + 0 * weight} if aim else {}
        )

    def _stacked(self, by_asset: dict[str, Array]) -> Array:
        return jnp.stack([by_asset[name] for name in self.layout.names])

    def _ask(self, moment: str) -> bool:
        states = list(self.ledger.states)
        asked = [place for place, part in enumerate(self.provisions) if hasattr(part.rest.given, moment)]
        for place in asked:
            self.state = dict(states[place])
            self.provisions[place].call(moment, self)
            states[place] = self.state
        self.ledger = self.ledger._replace(states=tuple(states))
        return bool(asked)

"""`alm advise`: today's equity share from a stored policy."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from alm.errors import InputError


def _number_option(text: str) -> Any:
    # Read as text, so that 23,350 gets advice and not a usage screen.
    return typer.Option(help=text, metavar="NUMBER")


def command(
    policy: Annotated[Path, typer.Argument(help="A stored policy, such as results/policies/mmm-g3.npz.")],
    date: Annotated[str, typer.Option(help="The month, such as 2021-07, or a day in it.")],
    assets: Annotated[str, _number_option("The fund's assets, in the schedule's money unit.")],
    injected: Annotated[
        list[str] | None,
        typer.Option(
            help="The sponsor's injections since the valuation date: DATE=AMOUNT, repeated for each, "
            "or one total with interest at the risk-free rate."
        ),
    ] = None,
    index: Annotated[str | None, _number_option("The equity total-return index; the MMM needs it.")] = None,
    initial_index: Annotated[
        str | None, _number_option("That index at the valuation date; by default the model's initial_index.")
    ] = None,
) -> None:
    """Print, as JSON, the equity share that a stored policy, and the rule put forward, hold in a position."""
    from alm.advice import Adviser

    advice = Adviser(policy).advise(
        date=date,
        assets=_number(assets, "--assets"),
        injected=_injections(injected or ["0"]),
        index=None if index is None else _number(index, "--index"),
        initial_index=None if initial_index is None else _number(initial_index, "--initial-index"),
    )
    for warning in advice.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(json.dumps(asdict(advice)))


def _injections(given: list[str]) -> Any:
    if len(given) == 1 and "=" not in given[0]:
        return _number(given[0], "--injected")
    by_date: dict[str, float] = {}
    for text in given:
        date, _, amount = text.partition("=")
        if not amount or _number(amount, "--injected") < 0:
            raise InputError(
                f"--injected: found '{text}'. Give one total, or each payment with its date, as 2020-07=850."
            )
        by_date[date] = by_date.get(date, 0.0) + float(amount)
    return by_date


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"{flag}: found '{text}'. Write a number with a decimal point, and no thousands marks or unit."
        ) from None

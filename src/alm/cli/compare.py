"""`alm compare`: what changed between two runs."""

from pathlib import Path
from typing import Annotated

import typer

from alm.comparison.run import Run
from alm.comparison.summary import summary


def command(
    a: Annotated[Path, typer.Argument(metavar="A", help="A results folder, such as last year's.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another, such as this year's.")],
    everything: Annotated[
        bool, typer.Option("--all", help="List every changed setting, and the answers that stayed the same.")
    ] = False,
) -> None:
    """Print which inputs and answers changed from A to B, and whether by more than sampling error."""
    print(summary(Run.open(a), Run.open(b), everything=everything))

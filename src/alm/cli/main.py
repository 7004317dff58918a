"""The `alm` command. Each command imports its heavy libraries only when it runs."""

import gc
import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING

from alm.errors import AlmError

if TYPE_CHECKING:
    import typer

COMMANDS = (
    "init",
    "run",
    "series",
    "schedule",
    "cash-flows",
    "curve",
    "life-table",
    "solve",
    "advise",
    "compare",
    "solvency",
    "mortality",
)


def build_app(names: tuple[str, ...] = COMMANDS) -> "typer.Typer":
    import typer

    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback(help="Asset-liability management: start with `alm init study`, then `alm run` there.")(
        lambda: None
    )
    for name in names:
        module = import_module(f"alm.cli.{name.replace('-', '_')}")
        app.command(name, **getattr(module, "OPTIONS", {}))(module.command)
    return app


def _stage(words: list[str]) -> int:
    """This starts once for each job, so it imports as little as it can."""
    from alm.workflow.warm import ONE_THREAD, hand_over

    os.environ.update(ONE_THREAD)
    is_alone = "--ranks" not in words or words[words.index("--ranks") + 1] == "1"
    code = hand_over(words) if is_alone else None
    return import_module("alm.cli.stage").run(words) if code is None else code


def main() -> None:
    asked = tuple(name for name in COMMANDS if sys.argv[1:2] == [name])
    # Importing numba or pandas makes many objects and no garbage, so collect rarely.
    gc.set_threshold(100_000)
    try:
        if sys.argv[1:2] == ["stage"]:
            sys.exit(_stage(sys.argv[2:]))
        else:
            build_app(asked or COMMANDS)(prog_name="alm")
    except AlmError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    finally:
        gc.freeze()  # nor is it worth collecting on the way out

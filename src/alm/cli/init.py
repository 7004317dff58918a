"""`alm init`: a study in a folder of its own."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from alm.errors import InputError
from alm.examples.catalogue import EXAMPLES
from alm.examples.starting_files import starting_files
from alm.files import writing
from alm.shipped_files import ROOT, STUDY_CONFIG

_SNAKEFILE = """# The workflow of the installed alm, so that an upgrade reaches this study too.

from alm.shipped_files import SNAKEFILE


include: SNAKEFILE


rule study:
    input:
        rules.all.input,
    default_target: True
"""


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new study's folder.")],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Start from one fund: {', '.join(EXAMPLES)}.")
    ] = None,
) -> None:
    """Start a study: one example with its cash flows, or else the commented default config of every study."""
    contents = _default_files() if example is None else _example_files(example)
    tables = [name for name in contents if example and name.suffix == ".csv"]
    to_edit = " and ".join(str(folder / name) for name in [STUDY_CONFIG, *tables])
    contents[Path("cluster/config.yaml")] = (ROOT / "profiles/cluster/config.yaml").read_bytes()
    contents[Path("Snakefile")] = _SNAKEFILE.encode()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the study.")
    for name in sorted(contents):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already, so nothing was written. Name a new folder.")
    for name, content in contents.items():
        with writing(folder / name) as temporary:
            temporary.write_bytes(content)
    print(
        f"Started a study. Edit {to_edit}, then run:\n  cd {shlex.quote(str(folder))} && alm run",
        file=sys.stderr,
    )


def _default_files() -> dict[Path, bytes]:
    paths = (path for path in (ROOT / "config").rglob("*") if path.is_file())
    return {path.relative_to(ROOT): path.read_bytes() for path in paths}


def _example_files(name: str) -> dict[Path, bytes]:
    if name not in EXAMPLES:
        choices = "".join(f"\n  {one.name:17}{one.description}" for one in EXAMPLES.values())
        raise InputError(f"--example: there is none called '{name}'. Choose from:{choices}")
    return starting_files(EXAMPLES[name])

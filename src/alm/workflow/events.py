"""How the Snakefile and its jobs tell `alm run` what Snakemake's output does not."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from alm.errors import AlmError

VARIABLE = "ALM_EVENTS"
"""Names a file, to which each event adds a line."""


def tell(kind: str, **content: Any) -> bool:
    """Whether `alm run` is there to hear it."""
    with suppress(KeyError, OSError), Path(os.environ[VARIABLE]).open("r+", encoding="utf-8") as file:
        os.lockf(file.fileno(), os.F_LOCK, 0)
        file.seek(0, os.SEEK_END)
        file.write(json.dumps({"kind": kind, **content}) + "\n")
        return True
    return False


def tell_mistake(error: AlmError) -> bool:
    return tell("error", text=str(error), exit_code=error.exit_code)


def heard(path: Path, kind: str) -> list[dict[str, Any]]:
    events = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return [event for event in events if event["kind"] == kind]

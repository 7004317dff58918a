"""Where compiled code is kept between runs."""

import os
import tempfile
from pathlib import Path


def cache_folder(name: str) -> str | None:
    """A writable folder of this name: in the user's cache, or failing that in the study's."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    for root in (os.environ.get("NUMBA_CACHE_DIR") or f"{user_cache}/alm", ".snakemake/numba"):
        try:
            folder = Path(root).expanduser().resolve() / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError):
            continue
        return str(folder)
    return None

"""The liability in the harder worlds, kept between runs beside Snakemake's own records.

It takes as long to work out as all the fitting, and no change to the fund's terms affects it. Only the
latest is kept, and one that is missing or damaged is worked out again.
"""

import hashlib
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from alm.balance_sheet.run_offs import RunOff, read_run_offs, write_run_offs
from alm.balance_sheet.scenarios import Chunk
from alm.errors import AlmError
from alm.files import MemoryFile, writing

FOLDER = Path(".snakemake/alm/run-offs")
_CHECKSUM = 32  # bytes, at the file's end


@dataclass(frozen=True)
class KeptRunOffs:
    stamp: str
    """Changes whenever the liability is built again."""

    def __call__(self, harder: str, chunk: Chunk, work_out: Callable[[], RunOff]) -> RunOff:
        key = hashlib.sha256(f"{harder} {[*chunk.columns]}".encode())
        for values in (chunk.numbers, *chunk.columns.values()):
            key.update(values.tobytes())
        path = FOLDER / self.stamp / key.hexdigest()
        with suppress(OSError):
            content = path.read_bytes()
            if hashlib.sha256(content[:-_CHECKSUM]).digest() == content[-_CHECKSUM:]:
                return next(read_run_offs(path))
        found, packed = replace(work_out(), revised={}), MemoryFile(path)
        write_run_offs(packed, [found])
        for other in set(FOLDER.glob("*")) - {path.parent}:
            shutil.rmtree(other, ignore_errors=True)
        with suppress(AlmError), writing(path) as temporary:  # a full disk costs only time
            temporary.write_bytes(packed.content + hashlib.sha256(packed.content).digest())
        return found

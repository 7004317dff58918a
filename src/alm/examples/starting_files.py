"""An example as the files of a study of its own."""

import re
from pathlib import Path

from alm.examples.catalogue import Example
from alm.examples.leftovers import shipped_config, values_at
from alm.shipped_files import ROOT, STUDY_CONFIG

CASH_FLOWS = STUDY_CONFIG.with_name("cash_flows.csv")


def starting_files(example: Example) -> dict[Path, bytes]:
    """Its config, and the tables that this names, beside it."""
    text = (ROOT / example.config_file).read_text(encoding="utf-8")
    # These lines serve an example that runs within another study.
    text = re.sub(r"^(?:(?:#\n)?# +alm run .*|results: .*)\n", "", text, flags=re.MULTILINE)
    flows = values_at(shipped_config(example), example.table).values() if example.table else ()
    files = {}
    for name in re.findall(r"config/[\w/]+\.csv", text):
        target = CASH_FLOWS if name in flows else STUDY_CONFIG.with_name(Path(name).name)
        text = text.replace(name, target.as_posix())
        # A spreadsheet would keep a note that calls the user's own figures illustrative.
        files[target] = re.sub(rb"^#.*\n", b"", (ROOT / name).read_bytes(), flags=re.MULTILINE)
    return {STUDY_CONFIG: text.encode()} | files

"""A file of many series near the size limit: asking for `where`, and reading one, against Python's csv."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

MEGABYTES = float(sys.argv[1]) if sys.argv[1:] else 49


def cost(*arguments: str) -> tuple[float, float, int]:
    """CPU seconds, peak megabytes and exit code of a Python process."""
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, process.returncode


with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "series.csv"
    with path.open("w") as file:
        file.write("series,date,value\n")
        for series in range(int(MEGABYTES * 1e6 / (900 * 22))):
            file.writelines(
                f"S{series:05},{1950 + month // 12}-{month % 12 + 1:02},{100 + series * month % 97:.2f}\n"
                for month in range(900)
            )
    print(f"  {path.stat().st_size / 1e6:.0f} MB")
    plain, _, _ = cost("-c", "import csv, sys; list(csv.reader(open(sys.argv[1])))", str(path))
    for name, flags, expected in (
        ("ask for where", [], 2),
        ("read one series", ["--where", "series=S00007"], 0),
    ):
        seconds, megabytes, code = cost("-m", "alm", "series", str(path), *flags)
        if code != expected:
            sys.exit(f"{name}: exit code {code}")
        print(f"  {name:16}{seconds:6.1f} s {megabytes:6.0f} MB   {seconds / plain:.2f} x csv.reader")

"""Run Snakemake for `alm run`: pass on its output or a progress bar, and stop it when we are stopped."""

import ctypes
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TextIO

import psutil
from tqdm import tqdm

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_REPEAT_SECONDS = 3  # Snakemake can miss a signal that comes just as it starts a job
_SET_PARENT_DEATH_SIGNAL = 1


@dataclass
class Outcome:
    code: int = 0
    was_stopped: bool = False
    ran_jobs: bool = False
    held_back: list[str] = field(default_factory=list)
    """The lines of its standard error that were not shown."""


def say(text: str, stream: TextIO | None = None) -> None:
    """Nobody may be reading any more, as after `| head`, and the run goes on regardless."""
    stream = stream or sys.stderr
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def watch(command: list[str], environment: dict[str, str], scratch: Path, *, verbose: bool) -> Outcome:
    """Snakemake writes to files, since it hangs on a closed pipe."""
    outcome, bar = Outcome(), _Bar()

    def note_stop(*_: Any) -> None:
        outcome.was_stopped = True

    for number in _STOPS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, note_stop)
    output, errors = _Tail(scratch / "output"), _Tail(scratch / "errors")
    with output.path.open("ab") as out, errors.path.open("ab") as err:
        process = subprocess.Popen(
            command, env=environment, stdout=out, stderr=err, preexec_fn=_end_with_parent
        )
    next_signal, has_ended = 0.0, False
    while not has_ended:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
        has_ended = process.returncode is not None
        if outcome.was_stopped and not has_ended and time.monotonic() > next_signal:
            _interrupt(process.pid)
            next_signal = time.monotonic() + _REPEAT_SECONDS
        say("".join(output.lines(has_ended)), sys.stdout)
        for line in errors.lines(has_ended):
            outcome.ran_jobs |= line.startswith("Job stats:")
            if verbose:
                say(line)
            else:
                outcome.held_back.append(line)
                bar.follow(line)
    bar.close()
    outcome.code = process.returncode
    return outcome


class _Tail:
    def __init__(self, path: Path) -> None:
        path.touch()
        self.path, self._position = path, 0

    def lines(self, is_last: bool) -> list[str]:
        """The whole lines written since the last call."""
        with self.path.open("rb") as file:
            file.seek(self._position)
            new = file.read()
        new = new if is_last else new[: new.rfind(b"\n") + 1]
        self._position += len(new)
        return new.decode(errors="replace").splitlines(keepends=True)


class _Bar:
    """In a log it moves rarely, so as to stay short."""

    def __init__(self) -> None:
        self._bar: Any = None

    def follow(self, line: str) -> None:
        if self._bar is None and (total := re.fullmatch(r"total +(\d+)\s*", line)):
            interval = 0.1 if sys.stderr.isatty() else 30
            shape = "{desc}: {percentage:3.0f}%|{bar}| {n} of {total} jobs [{elapsed}]"
            self._bar = tqdm(
                desc="Running", total=int(total[1]), mininterval=interval, bar_format=shape, file=self
            )
        elif self._bar is not None and (done := re.match(r"(\d+) of \d+ steps", line)):
            self._bar.update(int(done[1]) - self._bar.n)

    def write(self, text: str) -> None:
        say(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _end_with_parent() -> None:
    """Even `kill -9` on `alm run` then stops Snakemake, once its running jobs have ended."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)


def _interrupt(snakemake: int) -> None:
    """As Ctrl-C would. Snakemake then cancels a cluster's jobs, and gives up its lock."""
    with suppress(psutil.Error):
        parent = psutil.Process(snakemake)
        jobs = parent.children(recursive=True)
        parent.send_signal(signal.SIGINT)
        for job in jobs:
            with suppress(psutil.Error):
                if job.name() != "scancel":
                    job.terminate()

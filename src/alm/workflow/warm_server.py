"""The process that `alm.workflow.warm` hands jobs to. It ends when Snakemake does."""

import atexit
import gc
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from alm.files import read_json
from alm.source import source_files
from alm.workflow.execute import require_planned_code
from alm.workflow.warm import ONE_THREAD, VARIABLE
from alm.workflow.warm_workers import Workers, work


def start(coming: Sequence[str] = ()) -> None:
    """While it has nothing else to do, it imports what the job files in `coming` need."""
    if sys.platform != "linux":  # only there is a fork safe
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(tempfile.mkdtemp(prefix="alm-"), "jobs"))
        listener.bind(address)
        listener.listen(128)
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno()), *coming],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | ONE_THREAD,
        )
        os.environ[VARIABLE] = address
        atexit.register(process.communicate)  # it ends once its standard input has closed


def _serve(listener: socket.socket, coming: list[Path]) -> None:
    signal.signal(signal.SIGCHLD, _reap)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.set_threshold(100_000)
    workers = Workers()
    while True:
        wait = 0 if coming else workers.dismiss_idle()
        ready = select.select([listener, sys.stdin, *workers.busy], [], [], wait)[0]
        if sys.stdin in ready:
            return
        for channel in workers.busy & set(ready):
            workers.hear(channel)
        if listener in ready:
            with listener.accept()[0] as line:
                _take(line, listener, workers)
        elif coming:
            _import_for(coming.pop(0))


def _take(line: socket.socket, listener: socket.socket, workers: Workers) -> None:
    message, streams, _, _ = socket.recv_fds(line, 2**16, 2)
    stays = _import_for(Path(json.loads(message)[0]))
    if not (stays and workers.pass_on(message, [line.fileno(), *streams])):
        ours, theirs = socket.socketpair()
        gc.freeze()
        if os.fork() == 0:
            for own in (listener, ours, *workers.busy, *workers.idle):
                own.close()
            work(line, message, streams, theirs if stays else None)
        theirs.close()
        workers.busy.add(ours)
    for stream in streams:
        os.close(stream)


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _import_for(job_file: Path) -> bool:
    """Whether the job uses JAX, which starts no thread, such as a fork would lose, until it first runs."""
    with suppress(Exception):  # the fork meets the same fault, and reports it
        spec = read_json(job_file)
        require_planned_code(spec)
        stages = {f"alm.stages.{job['stage']}": job["settings_class"] for job in spec["jobs"]}
        for name, (module, kind) in stages.items():
            getattr(import_module(module), kind).model_rebuild()
            import_module(name)
        if "numba" in sys.modules:
            import_module("alm.jit").get_ready()
        return any(b"import jax" in file.read_bytes() for name in stages for file in source_files(name))
    return False


if __name__ == "__main__":
    listening = socket.socket(fileno=int(sys.argv[1]))
    folder = Path(listening.getsockname()).parent
    try:
        _serve(listening, [*map(Path, sys.argv[2:])])
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)  # Snakemake waits for this, and unloading the libraries takes a while

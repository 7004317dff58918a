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
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from alm.cli import stage
from alm.files import read_json
from alm.source import source_files
from alm.workflow.execute import require_planned_code
from alm.workflow.warm import VARIABLE

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def start() -> None:
    if sys.platform != "linux":  # only there is a fork safe
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(tempfile.mkdtemp(prefix="alm-"), "jobs"))
        listener.bind(address)
        listener.listen(128)
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        )
        os.environ[VARIABLE] = address
        atexit.register(process.communicate)  # it ends once its standard input has closed


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGCHLD, _reap)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.set_threshold(100_000)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as line:
            message, streams, _, _ = socket.recv_fds(line, 2**16, 2)
            words = json.loads(message)
            with suppress(Exception):  # the fork meets the same fault, and reports it
                _import_for(Path(words[0]))
            gc.freeze()
            if os.fork() == 0:
                listener.close()
                _work(line, words, streams)
            for stream in streams:
                os.close(stream)


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _import_for(job_file: Path) -> None:
    spec = read_json(job_file)
    require_planned_code(spec)
    for name, (module, kind) in {job["stage"]: job["settings_class"] for job in spec["jobs"]}.items():
        getattr(import_module(module), kind).model_rebuild()
        # JAX starts threads, which a fork would lose.
        if not any(b"import jax" in file.read_bytes() for file in source_files(f"alm.stages.{name}")):
            import_module(f"alm.stages.{name}")
    if "numba" in sys.modules:
        import_module("alm.jit").get_ready()


def _work(line: socket.socket, words: list[str], streams: list[int]) -> NoReturn:
    def end_with_the_command() -> None:
        with suppress(OSError):
            line.recv(1)
        os._exit(1)

    try:
        for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        for stream, own in zip(streams, (1, 2), strict=True):
            os.dup2(stream, own)
        line.send(b".")
        threading.Thread(target=end_with_the_command, daemon=True).start()
        line.send(bytes([stage.run(words)]))
    finally:
        os._exit(0)


if __name__ == "__main__":
    listening = socket.socket(fileno=int(sys.argv[1]))
    folder = Path(listening.getsockname()).parent
    try:
        _serve(listening)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)  # Snakemake waits for this, and unloading the libraries takes a while

"""The forks that do the jobs.

Most end with their job. One that has used JAX stays for the next such job, since tracing its programs and
drawing its paths again would take longer than much of the work.
"""

import ctypes
import gc
import json
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from alm.cli import stage

_IDLE_SECONDS = 3  # an idle worker holds memory that Snakemake takes to be free


class Workers:
    """The server's end of each one's channel. A worker ends once its channel has closed."""

    def __init__(self) -> None:
        self.busy: set[socket.socket] = set()
        self.idle: dict[socket.socket, float] = {}

    def hear(self, channel: socket.socket) -> None:
        self.busy.remove(channel)
        with suppress(OSError):
            if channel.recv(1):
                self.idle[channel] = time.monotonic()
                return
        channel.close()

    def pass_on(self, message: bytes, files: list[int]) -> bool:
        """To the one that finished last, if any is idle."""
        while self.idle:
            channel, _ = self.idle.popitem()
            with suppress(OSError):
                socket.send_fds(channel, [message], files)
                self.busy.add(channel)
                return True
            channel.close()
        return False

    def dismiss_idle(self) -> float | None:
        """Gives the seconds after which to look again."""
        for channel, since in list(self.idle.items()):
            if time.monotonic() - since >= _IDLE_SECONDS:
                del self.idle[channel]
                channel.close()
        return _IDLE_SECONDS / 4 if self.idle else None


def work(line: socket.socket, message: bytes, streams: list[int], channel: socket.socket | None) -> NoReturn:
    """`line` leads to the rule's command, and `streams` are its output. With a channel, more jobs follow."""
    try:
        for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        while _do(line, message, streams, channel) and channel:
            _give_back_memory()
            message, (first, *streams), _, _ = socket.recv_fds(channel, 2**16, 3)
            line = socket.socket(fileno=first)
            with suppress(OSError):  # so that the next job's peak of memory is its own
                Path("/proc/self/clear_refs").write_text("5", encoding="utf-8")
    finally:
        os._exit(0)


def _do(line: socket.socket, message: bytes, streams: list[int], channel: socket.socket | None) -> bool:
    """Whether the job succeeded."""
    done = threading.Event()

    def end_with_the_command() -> None:
        with suppress(OSError), line:
            line.recv(1)
        if not done.is_set():
            os._exit(1)

    _write_to(streams)
    line.send(b".")
    threading.Thread(target=end_with_the_command, daemon=True).start()
    code = stage.run(json.loads(message))
    _write_to([os.open(os.devnull, os.O_WRONLY) for _ in streams])  # or whoever reads them would wait
    done.set()
    if channel and not code:
        channel.send(b".")  # before the command ends, and so before Snakemake starts the next
    line.send(bytes([code]))
    return not code


def _give_back_memory() -> None:
    gc.collect()
    with suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)


def _write_to(streams: list[int]) -> None:
    for stream, own in zip(streams, (sys.__stdout__, sys.__stderr__), strict=True):
        assert own
        own.flush()
        os.dup2(stream, own.fileno())
        os.close(stream)

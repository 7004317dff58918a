"""Let the jobs of one run share their start-up.

Importing its libraries takes a job about a second, which is more than most jobs' work. So the Snakefile
starts one process that imports each stage once, and forks for each job. A rule's command hands its job over,
and ends when that is done. Without that process, as on a cluster's nodes, the command does the job itself.
"""

import json
import os
import socket
import sys
from contextlib import suppress

VARIABLE = "ALM_WARM"
"""Names the socket, which lies in a folder that only its user can enter."""
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""For linear algebra, however many cores a job has: more would add in another order."""


def hand_over(words: list[str]) -> int | None:
    """The exit code of `alm stage` with these words, or None if nobody took the job."""
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(os.environ[VARIABLE])
            socket.send_fds(line, [json.dumps(words).encode()], [1, 2])
            if not line.recv(1):
                return None
        except (KeyError, OSError):
            return None
        with suppress(OSError):
            if code := line.recv(1):
                return code[0]
    print("Error: the job's process was killed, perhaps for want of memory.", file=sys.stderr)
    return 1

"""All of the project's MPI: starting ranks, and what they exchange."""

import os
import shlex
import shutil
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import distributions
from pathlib import Path
from platform import node
from typing import Any, NoReturn, Self

import numpy as np

from alm.arrays import Floats
from alm.errors import AlmError, InputError

# How launchers tell each process the number of ranks that they started.
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "PMIX_SIZE", "SLURM_STEP_NUM_TASKS")


def launch(arguments: list[str], ranks: int, launcher: str) -> NoReturn:
    """Become `ranks` copies of an alm command. With no launcher named, they all start on this machine."""
    program, *options = shlex.split(launcher) or ["mpiexec"]
    # Another MPI's mpiexec, earlier on PATH, would start copies that never meet.
    found = shutil.which(program, path=Path(sys.executable).parent) or shutil.which(program)
    if found is None:
        raise InputError(f"The MPI launcher '{program}' is not installed. Load your MPI, or set `ranks: 1`.")
    command = [found, *options, "-n", str(ranks), sys.executable, "-m", "mpi4py", "-m", "alm", *arguments]
    # Within a step of Slurm's, mpiexec would call srun, and the ranks would look for that step's others.
    inherited = () if launcher else ("SLURM_", "PMI_", "PMIX_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
    os.execve(found, command, environment | {"OMP_NUM_THREADS": "1", "NUMBA_NUM_THREADS": "1"})


class Ranks:
    """The processes that share one solve. With no communicator, this process alone."""

    def __init__(self, communicator: Any = None) -> None:
        self._communicator = communicator
        self.rank: int = communicator.rank if communicator else 0
        self.size: int = communicator.size if communicator else 1
        self.on_this_machine: int = communicator.allgather(node()).count(node()) if communicator else 1

    @classmethod
    def already_joined(cls) -> Self:
        """The ranks that `join` found, or this process alone where it was not called."""
        mpi = sys.modules.get("mpi4py.MPI")
        return cls(mpi.COMM_WORLD if mpi else None)

    @classmethod
    def join(cls, expected: int | None = None) -> Self:
        """All the ranks that the launcher started, or this process alone when there was no launcher."""
        expected = expected or next((int(os.environ[n]) for n in _SIZE_VARIABLES if n in os.environ), None)
        if expected == 1 or (expected is None and "PMIX_RANK" not in os.environ):
            return cls.already_joined()
        if "OMPI_COMM_WORLD_SIZE" in os.environ and any(distributions(name="mpich")):
            # MPICH would abort as it starts, with a message about PMIx.
            raise AlmError(
                "These ranks were started by Open MPI's launcher, but alm runs on its bundled MPICH. "
                f"Use {Path(sys.executable).with_name('mpiexec')}."
            )
        from mpi4py import MPI

        if expected and MPI.COMM_WORLD.size < expected:
            raise AlmError(
                f"{expected} ranks were started, but a communicator of {MPI.COMM_WORLD.size} formed: "
                f"the launcher does not belong to the MPI library in use ({MPI.get_vendor()[0]}). "
                "Use the mpiexec beside this Python, or on Slurm `srun --mpi=pmi2`."
            )
        return cls(MPI.COMM_WORLD)

    @property
    def is_leader(self) -> bool:
        return self.rank == 0

    def from_leader(self, prepare: Callable[[], Any]) -> Any:
        """What `prepare` gives on the leader. If it refuses its input, all stop and the leader says why."""
        if self.size == 1:
            return prepare()
        outcome = None
        if self.is_leader:
            with self.failing_together():
                try:
                    outcome = prepare()
                except AlmError as error:
                    outcome = error
        outcome = self._communicator.bcast(outcome)
        if isinstance(outcome, AlmError):
            raise outcome if self.is_leader else SystemExit(0)
        return outcome

    @contextmanager
    def failing_together(self) -> Iterator[None]:
        """End every rank if this one fails, since the others would wait for it for ever."""
        try:
            yield
        except Exception as error:
            if self.size == 1:
                raise
            known = isinstance(error, AlmError)
            print(f"Error: {error}" if known else traceback.format_exc(), file=sys.stderr, flush=True)
            time.sleep(0.2)  # or the launcher may drop the message
            code = getattr(error, "exit_code", 1)
            self._communicator.Abort(code)
            os._exit(code)  # Abort can return before the launcher ends this process

    def total(self, array: Floats) -> Floats:
        """The sum of every rank's array."""
        if self.size == 1:
            return array
        result = np.empty_like(array)
        self._communicator.Allreduce(array, result)
        return result

    def in_turn(self, own: Floats, count: int) -> Iterator[Floats]:
        """On the leader, one at a time, all `count` arrays that were dealt to the ranks in turn.

        The other ranks send theirs, and yield nothing.
        """
        if not self.is_leader:
            for array in own:
                self._communicator.Ssend(array.view(np.uint8), dest=0)
            return
        received = np.empty_like(own[0])
        for number in range(count):
            turn, owner = divmod(number, self.size)
            if owner:
                self._communicator.Recv(received.view(np.uint8), source=owner)
            yield received if owner else own[turn]

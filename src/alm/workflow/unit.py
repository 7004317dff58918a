"""What Snakemake runs as one process: a job under its own rule, or a batch of sweep points."""

from dataclasses import dataclass

SWEEP = "sweep"
"""The rule that runs batches."""


@dataclass(frozen=True)
class Unit:
    """Plain values only, so that a cluster's nodes can read the plan and need not make it again."""

    rule: str
    name: str
    folder: str
    artifacts: list[str]
    parts: str
    """A pattern for the files, within the results, that it writes but its rule cannot declare."""
    stages: list[str]
    inputs: dict[str, list[str]]
    """What it reads of other units, by their rule."""
    files: list[str]
    """What it reads of the user's."""
    fingerprint: str
    job_file: str
    """Named by the hash of its content: settings, code, inputs and paths."""
    memory_mb: float
    seconds: float

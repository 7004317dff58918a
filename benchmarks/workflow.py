"""The default workflow on two cores: beside the released commit, and by rule with ten times the paths."""

import tempfile
from pathlib import Path

from alm.config.root import Config
from benchmarks.runs import released_code, run

PUBLISHED = {"studies": ["decommissioning", "pension", "solvency"]}


def ten_times() -> object:
    config = Config()
    study = config.decommissioning
    return PUBLISHED | {
        "decommissioning": {"paths": 10 * study.paths, "fitting_paths": 10 * study.fitting_paths},
        "esg": {"paths": 10 * config.esg.paths},
        "solvency": {"paths": 10 * config.solvency.paths},
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        released = released_code(folder)
        cold, warm, again = run(folder, {}), run(folder, {}), run(folder, {}, keep=True)
        print(f"Default: cold {cold.seconds:.0f} s, warm {warm.seconds:.0f} s, again {again.seconds:.1f} s")
        published = run(folder, PUBLISHED)
        print(f"The three published studies: {published.seconds:.1f} s", flush=True)
        before = [run(folder, {}, code=released).seconds for _ in ("cold", "warm")]
        print(
            f"The released commit: cold {before[0]:.0f} s, warm {before[1]:.0f} s. Its studies are now "
            f"{before[1] / published.seconds:.2f} times as fast, and the default run takes "
            f"{warm.seconds / before[1]:.2f} times as long ({cold.seconds / before[0]:.2f} cold)",
            flush=True,
        )
        large = run(folder, ten_times())
    print(
        f"The published studies on ten times the paths: {large.seconds / published.seconds:.1f} times as long"
    )
    print(f"{'rule':28}{'jobs':>5}{'cold s':>8}{'warm s':>8}{'MB':>7}{'10x s':>8}{'MB':>7}")
    for rule, jobs in warm.jobs.items():
        seconds = [sum(job[0] for job in one.jobs[rule]) for one in (cold, warm, large)]
        peaks = [max((job[1] for job in one.jobs[rule]), default=0) for one in (warm, large)]
        print(
            f"{rule:28}{len(jobs):5}{seconds[0]:8.1f}{seconds[1]:8.1f}{peaks[0]:7.0f}{seconds[2]:8.1f}{peaks[1]:7.0f}"
        )


if __name__ == "__main__":
    main()

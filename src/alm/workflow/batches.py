"""Group light sweep points, so that one process does several seconds of work.

Points are sorted into a binary tree by the hash of their names, and a branch splits while it holds too much
work. So adding or removing a point changes one batch, or splits or joins it, and leaves the others alone.
"""

from collections.abc import Mapping

from alm.files import digest

BATCH_SECONDS = 6.0


def batches(seconds: Mapping[str, float]) -> dict[str, list[str]]:
    """The points of each batch, by its name. A point that would fill a batch is in none."""
    bits = {point: f"{int(digest(point), 16):0256b}" for point in seconds}

    def split(points: list[str], branch: str) -> dict[str, list[str]]:
        if sum(seconds[point] for point in points) <= BATCH_SECONDS:
            return {f"batch{branch}": points} if points else {}
        zeros, ones = ([point for point in points if bits[point][len(branch)] == bit] for bit in "01")
        return split(zeros, f"{branch}0") | split(ones, f"{branch}1")

    return split([point for point in seconds if seconds[point] <= BATCH_SECONDS], "")

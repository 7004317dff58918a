"""What a solve needs, for the solver and for plans. Nothing numerical is imported here."""

# The grid is sized only once the schedule is read, so plans go by an ordinary problem's.
_NODES_AND_AXES = {False: (6_000, 2), True: (85_000, 3)}  # by whether the model has a state


def usual_nodes(has_state: bool, accuracy: float) -> float:
    nodes, axes = _NODES_AND_AXES[has_state]
    return nodes * accuracy**axes


def memory_mb(nodes: float, months: int) -> float:
    """Over all ranks: the policy in both precisions, and the working arrays."""
    return nodes * (6 * months + 32) / 2**20

"""Through routes as the bounds see them: routes of every node, with all their stops decided."""

import numpy as np

from turnback_solver.arrays.railway import Railway


def with_through_merged(railway: Railway) -> Railway:
    """While no train fills, routes with the same stops act as one. Each doubles the patterns."""
    through = railway.through
    if len(through) < 2:
        return railway
    _, kept, group = np.unique(through["stops"], axis=0, return_index=True, return_inverse=True)
    merged, group = through[kept], group.ravel()
    merged["frequency"] = np.bincount(group, through["frequency"])
    merged["train"] = len(railway.trains) + np.arange(len(merged))
    room = np.bincount(group, through["frequency"] * railway.through_capacities)
    return railway._replace(through=merged, through_capacities=room / merged["frequency"])

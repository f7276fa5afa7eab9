"""The cheapest path through a lattice."""

from collections.abc import Callable, Sequence

import numpy as np

EdgeCosts = Callable[[int], np.ndarray]  # given t, the costs that lead from step t-1 to step t


def sweep(node_costs: Sequence[np.ndarray], edge_costs: EdgeCosts) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """By step: the cost of the cheapest path to each node, and the node before it, which is 0 at the first."""
    totals, came_from = [np.asarray(node_costs[0], float)], [np.zeros(len(node_costs[0]), int)]
    for step in range(1, len(node_costs)):
        arrivals = totals[-1][:, None] + edge_costs(step)
        came_from.append(best := arrivals.argmin(axis=0))
        totals.append(arrivals[best, np.arange(len(best))] + node_costs[step])
    return totals, came_from


def viterbi(node_costs: Sequence[np.ndarray], edge_costs: EdgeCosts) -> tuple[list[int], float]:
    """The node chosen at each step, and the path's cost."""
    totals, came_from = sweep(node_costs, edge_costs)
    path = [int(totals[-1].argmin())]
    for best in reversed(came_from[1:]):
        path.append(int(best[path[-1]]))
    return path[::-1], float(totals[-1].min())

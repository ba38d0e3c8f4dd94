"""The LP over cliques on a piece that is too large for HiGHS."""

from collections import deque

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.combinatorics.linear.large_lp import CliqueLp
from thetaset.methods.auto.piece import Piece
from thetaset.methods.auto.scheduling.turns import TaskBudget

NAME = "clique LP"
_WINDOW = 20
"""The forecast follows the gain over this many bounds."""


def search_by_clique_lp(piece: Piece, seed: int, budget: TaskBudget) -> None:
    """Lower the bound for as long as there is time, and round each solution to a set."""
    lp, uppers = CliqueLp(piece.graph, np.random.default_rng(seed)), deque[float](maxlen=_WINDOW)
    for bound in lp.bounds(budget):
        piece.tighten(bound, NAME)
        piece.offer(greedy_stable_set(piece.graph, lp.x))
        uppers.append(bound)
        if len(uppers) == _WINDOW:
            piece.forecast(NAME, budget.seconds, uppers[0] - min(uppers), bound - piece.enough)

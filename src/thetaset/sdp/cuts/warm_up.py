"""Reach the kernels of the subgraph cuts, which a graph that θ or enumeration settles does not."""

from thetaset.graph import Graph
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.cycles import Tightening, tighten
from thetaset.sdp.cuts.lifted import LiftedPoint
from thetaset.sdp.settings import ROOT_SETTINGS
from thetaset.sdp.solve import solve_theta


def warm_up() -> None:
    """Tighten θ of a 5-cycle with half-spaces and with convex hulls."""
    theta = solve_theta(Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)]), ROOT_SETTINGS)
    for tightening in Tightening("sh"), Tightening("ch"):
        tighten(theta.graph, LiftedPoint.of(theta), tightening, cutoff=2.1, seed=0, budget=Budget())

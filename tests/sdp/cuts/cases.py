"""A graph with its θ solution and some subgraphs that this violates."""

from dataclasses import dataclass

import numpy as np
from oracles import random_graph

from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.basis import Basis
from thetaset.sdp.cuts.cycles import Tightening
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint
from thetaset.sdp.cuts.separation import violated_subgraphs
from thetaset.sdp.cuts.subgraphs import Subgraphs, fixed_entries
from thetaset.sdp.settings import ROOT_SETTINGS
from thetaset.sdp.solve import solve_theta


@dataclass
class Case:
    basis: Basis
    start: LiftedPoint
    subgraphs: Subgraphs

    @classmethod
    def of(cls, graph, order=5, count=None):
        start = LiftedPoint.of(solve_theta(graph, ROOT_SETTINGS))
        found = violated_subgraphs(
            fixed_entries(graph), start.primal, order, np.random.default_rng(0), Budget()
        )
        return cls(Basis(graph), start, found[:count])

    @property
    def matrix(self):
        return self.start.primal

    @property
    def subsets(self):
        return [row.tolist() for row in self.subgraphs.vertices]

    def solve(self, variant, goal=None, mosek=False, bundle_iterations=60):
        relaxation = Tightening(
            variant, self.subgraphs.order, mosek=mosek, bundle_iterations=bundle_iterations
        )
        constraints = relaxation.constraints(None, self.subgraphs, self.matrix, Budget())
        goal = goal or LiftedGoal(1e-6 * self.start.upper)
        return relaxation.solve(self.basis, constraints, self.start, goal, Budget())


def imperfect_graph(weighted):
    """Small enough for Clarabel, with θ well above α, and few enough subgraphs leave a gap."""
    graph = random_graph(22, 0.3, 23)
    return graph.with_weights(np.random.default_rng(1).uniform(2.6, 3.2, graph.n)) if weighted else graph

"""The linear part of the trace form of θ, with the choice of its scaling and of its penalty σ."""

import math

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.sdp.dense import inner, norm
from thetaset.sdp.packing import Packing
from thetaset.sdp.solution import ThetaSolution, dual_slack, root_weights
from thetaset.sdp.solvers.splitting import Point

_SCALING_POWER = 0.3
_RESCALE_UNTIL = 300
_LARGEST_BOOST = 10


class TraceForm:
    """The splitting works on X with B = diag(d) X diag(d), where the `scales` d even out the diagonal."""

    target_error = 0.0

    def __init__(self, graph: Graph, packing: Packing) -> None:
        self.graph, self.packing = graph, packing
        self._edge_places = packing.slots[tuple(graph.edges.T)]
        self.off_edges = np.ones(len(packing.lengths), dtype=np.float32)
        self.off_edges[self._edge_places] = 0
        self._next_tuning, self._boost = 9, 1.0

    def start(self, warm_start: ThetaSolution | None) -> Floats:
        """The first W."""
        graph, pack = self.graph, self.packing.pack
        total, greedy = graph.weights.sum(), np.sum(graph.weights / (graph.degrees + 1))  # θ is between them
        penalty = 4 / (graph.n * math.sqrt(total * greedy))
        if warm_start is None:
            roots = root_weights(graph)
            primal = np.outer(roots, roots * (greedy / total**2))
            primal.flat[:: graph.n + 1] += (1 - greedy / total) / graph.n
            self.rescale(np.ones(graph.n))
            return self.state(pack(primal), np.zeros(1), penalty)
        primal = pack(warm_start.trace_matrix())
        slack = dual_slack(graph, (warm_start.lower + warm_start.upper) / 2, warm_start.edge_duals)
        self.rescale(self.even_scales(primal))
        return self.state(primal / self.ratios, pack(slack) * self.ratios, warm_start.penalty or penalty)

    def rescale(self, scales: Floats) -> None:
        """Set d, whose precision all else takes. `ratios` takes a packed X to B, and a packed slack to Z."""
        packing, pull = self.packing, root_weights(self.graph).astype(scales.dtype) * scales
        self.scales, self.ratios = scales, packing.outer(scales)
        self._cost = packing.pack(np.outer(pull, pull))
        self._entry_sizes = (self.ratios * packing.lengths).astype(scales.dtype)
        self._trace_weights = self._entry_sizes[packing.diagonal]
        self._trace_norm = float(self._trace_weights @ self._trace_weights)

    def state(self, primal: Floats, slack: Floats, penalty: float) -> Floats:
        """Set σ, and form W = X − σZ."""
        self.penalty, self._objective = penalty, penalty * self._cost
        return primal - penalty * slack

    def project(self, reflected: Floats) -> Floats:
        """P(reflected + σC), in place."""
        reflected += self._objective
        reflected *= self.off_edges
        diagonal = reflected[self.packing.diagonal]
        diagonal -= self._trace_multiplier(diagonal) * self._trace_weights
        return reflected

    def estimate(self, point: Point) -> float:
        """The dual objective t."""
        part = self.packing.diagonal
        diagonal = 2 * point.primal[part] - point.state[part] + self._objective[part]
        return self._trace_multiplier(diagonal) / self.penalty

    def edge_duals(self, point: Point) -> Floats:
        """Y, on the graph's edges."""
        scaled = (point.primal - point.state + self._objective) / (self.penalty * self._entry_sizes)
        duals: Floats = scaled.take(self._edge_places)
        return duals

    def retuned(self, point: Point) -> Floats | None:
        """Now and then choose d again, and σ so that the mean nonzero eigenvalues of X and σZ agree."""
        n, rank, packing = self.graph.n, point.projection.rank, self.packing
        if point.steps < self._next_tuning:
            return None
        self._next_tuning = point.steps + max(10, point.steps // 8)
        if not 0 < rank < n:
            return None
        primal = point.primal.astype(np.float64)
        slack, scales = (primal - point.state) / self.penalty, self.even_scales(primal * self.ratios)
        rescaling = point.steps < _RESCALE_UNTIL and np.log(scales / self.scales).std() > 0.06
        if rescaling:
            ratios = packing.outer(scales / self.scales)
            primal /= ratios
            slack *= ratios
            self.rescale(scales)
        change = packing.trace(primal) / rank * (n - rank) / max(packing.trace(slack) * self.penalty, 1e-300)
        change *= self._boosted(point)
        if not rescaling and 1 / 1.5 < change < 1.5:
            return None
        return self.state(primal, slack, self.penalty * float(np.clip(change, 0.25, 4)))

    def _boosted(self, point: Point) -> float:
        """A factor for σ. It grows while the residual is mostly off the edges: X then drifts slowly."""
        off_edges = (norm(point.residual * self.off_edges) / (norm(point.residual) + 1e-300)) ** 2
        self._boost *= 1.5 if off_edges > 0.78 else 1 / 1.5 if off_edges < 0.5 else 1
        self._boost = min(max(self._boost, 1), _LARGEST_BOOST)
        return self._boost

    def _trace_multiplier(self, diagonal: Floats) -> float:
        return (inner(self._trace_weights, diagonal) - 1) / self._trace_norm

    def even_scales(self, primal: Floats) -> Floats:
        """The scaling d for a packed B; its geometric mean is 1."""
        places = self.packing.slots.diagonal()
        diagonal = (primal[places] / self.packing.lengths[places]).astype(primal.dtype)
        logarithms = _SCALING_POWER * np.log(np.maximum(diagonal / (diagonal.mean() or 1), 0) + 0.02)
        scales: Floats = np.exp(logarithms - logarithms.mean())
        return scales

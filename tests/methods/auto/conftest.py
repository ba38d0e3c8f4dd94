import numpy as np
import pytest

from thetaset.graph import Graph
from thetaset.methods.auto import portfolio, whole
from thetaset.methods.auto.piece import Piece
from thetaset.methods.auto.scheduling.turns import Scheduler, Task
from thetaset.methods.integer_weights import integer_weights
from thetaset.runtime.budget import Budget


@pytest.fixture
def no_shortcuts(monkeypatch):
    """Small graphs and components go the way of large ones."""
    monkeypatch.setattr(portfolio, "_SMALL", 0)
    monkeypatch.setattr(portfolio, "_BRIEF", 0)
    monkeypatch.setattr(whole, "_TINY", 0)


@pytest.fixture(scope="session")
def union():
    """The disjoint union of some graphs."""

    def make(graphs):
        starts = np.cumsum([0] + [graph.n for graph in graphs])
        edges = np.vstack([graph.edges + start for graph, start in zip(graphs, starts, strict=False)])
        return Graph.from_edges(starts[-1], edges, np.concatenate([graph.weights for graph in graphs]))

    return make


@pytest.fixture(scope="session")
def new_piece():
    """A piece with a poor set and a poor bound, so that the search under test does all the work."""

    def make(graph):
        counts = integer_weights(graph).counts
        gap = 0 if graph.integral else 5e-10
        return Piece(graph.with_weights(counts), np.array([0]), int(counts.sum()), gap)

    return make


@pytest.fixture(scope="session")
def run_alone():
    """Run one search on a piece until it returns, the piece is settled, or `stop()` is true."""

    def run(piece, work, threads=1, stop=lambda: False):
        ended = []

        def task(turn):
            work(turn)
            ended.append(turn)

        scheduler = Scheduler(threads, Budget(300))
        try:
            scheduler.add([Task("", task, lambda _: 1, lambda: not piece.settled and not stop())] * threads)
            while not ended and not piece.settled and not stop():
                scheduler.wait(0.05)
        finally:
            scheduler.close()
        scheduler.wait(0)
        assert piece.graph.is_stable(piece.best)

    return run

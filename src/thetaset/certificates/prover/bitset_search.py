"""The tree search with a log: it proves α ≤ room by branching, small reductions and clique covers."""

from dataclasses import replace

from thetaset.certificates.prover import HeavierSetError
from thetaset.combinatorics.bitsets import pack
from thetaset.combinatorics.tree import kernel
from thetaset.combinatorics.tree.log import drain, new_log, with_space
from thetaset.combinatorics.tree.search import BitsetSearch, Subtree, Tactics
from thetaset.graph import Graph
from thetaset.runtime.arrays import Bools

_NO_STEP_LIMIT = 1 << 62
"""The search pauses by the length of what it has written."""


class LoggingSearch(BitsetSearch):
    """Proves bounds on induced subgraphs of one graph with integer weights, one after another."""

    def __init__(self, graph: Graph) -> None:
        self._whole, self._room = Subtree.whole(graph), 0
        tactics = Tactics.for_short_proofs(self._whole.weights)
        super().__init__(graph.n, tactics)
        self._log = new_log(graph.n, tactics.reduce_degree, tactics.widest_probe)

    def begin_proof(self, free: Bools, room: int) -> None:
        """Start to prove that no stable set of the free vertices outweighs `room`."""
        self.begin(replace(self._whole, free=pack(free)))
        self._room, self._log.held[0], self._log.written[0] = room, 0, 0

    def next_lines(self) -> bytes:
        """Search a little further, and return the steps as lines of JSON. They end when it is not `busy`."""
        self._log = with_space(self._log)
        if kernel.search(*self._workspaces, self._log, self._room, _NO_STEP_LIMIT, 0) != kernel.NOTHING:
            raise HeavierSetError
        return drain(self._log.written)

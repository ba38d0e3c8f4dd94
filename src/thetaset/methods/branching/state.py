"""Everything that a search knows between two nodes, and its form in a checkpoint."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.branching.node import Node
from thetaset.runtime.arrays import Ints

FORMAT_VERSION = 1


class Frontier:
    """The open nodes. The newest comes first, or the newest of those with the largest bound."""

    def __init__(self, best_first: bool) -> None:
        self._best_first = best_first
        self._heap: list[tuple[float, int, Node]] = []
        self._pushed = 0

    def __len__(self) -> int:
        return len(self._heap)

    def push(self, node: Node) -> None:
        """Open a node."""
        self._pushed += 1
        heapq.heappush(self._heap, (-node.bound if self._best_first else 0.0, -self._pushed, node))

    def pop(self) -> Node:
        """Take the next node."""
        return heapq.heappop(self._heap)[2]

    def nodes(self) -> list[Node]:
        """The open nodes, oldest first."""
        return [entry[2] for entry in sorted(self._heap, key=lambda entry: -entry[1])]

    def bound(self) -> float:
        """The largest bound of an open node; 0 if there is none."""
        return max((entry[2].bound for entry in self._heap[: 1 if self._best_first else None]), default=0.0)


@dataclass
class SearchState:
    """The incumbent, the open nodes, the largest bound of a closed node, and the counters."""

    frontier: Frontier
    best: Ints
    closed_bound: float = 0.0
    counts: Counter[str] = field(default_factory=Counter)


def to_arrays(state: SearchState, graph: Graph, start_bound: float) -> dict[str, NDArray[Any]]:
    """The state as named numeric arrays. Vertex sets are rows of bits, and text is UTF-8."""
    nodes = state.frontier.nodes()
    sets = [np.packbits(graph.mask(vertices)) for node in nodes for vertices in (node.taken, node.free)]
    bits = np.array(sets, dtype=np.uint8).reshape(len(nodes), 2, (graph.n + 7) // 8)
    return {
        "version": np.array([FORMAT_VERSION]),
        "graph": np.array(list(graph.digest.encode()), dtype=np.uint8),
        "start_bound": np.array([start_bound], dtype=float),
        "best": np.asarray(state.best, dtype=np.int64),
        "closed_bound": np.array([state.closed_bound]),
        "count_names": np.array(list(" ".join(state.counts).encode()), dtype=np.uint8),
        "counts": np.array(list(state.counts.values()), dtype=np.int64),
        "taken": bits[:, 0].copy(),
        "free": bits[:, 1].copy(),
        "bounds": np.array([node.bound for node in nodes], dtype=float),
        "depths": np.array([node.depth for node in nodes], dtype=np.int64),
    }


def restore(state: SearchState, saved: Mapping[str, NDArray[Any]], graph: Graph, start_bound: float) -> bool:
    """Fill a new state from a checkpoint, unless that is of another graph or sought only heavier sets."""
    if "version" not in saved:
        return False
    version = int(saved["version"][0])
    if version > FORMAT_VERSION:
        raise InputError(
            f"the saved search has format {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade thetaset, or delete the checkpoint"
        )
    if bytes(saved["graph"].tolist()).decode() != graph.digest:
        return False
    if saved["start_bound"][0] > max(start_bound, graph.weight_of(saved["best"])):
        return False
    state.best, state.closed_bound = np.array(saved["best"]), float(saved["closed_bound"][0])
    names = bytes(saved["count_names"].tolist()).decode().split()
    state.counts.update(dict(zip(names, saved["counts"].tolist(), strict=True)))
    for k, (bound, depth) in enumerate(zip(saved["bounds"].tolist(), saved["depths"].tolist(), strict=True)):
        taken, free = (
            np.flatnonzero(np.unpackbits(saved[key][k].astype(np.uint8))) for key in ("taken", "free")
        )
        state.frontier.push(Node(taken, free, bound, depth))
    return True

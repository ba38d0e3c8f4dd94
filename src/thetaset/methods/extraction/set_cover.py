"""The (1 + α) scheme for fractional set cover of Eisenbrand, Funke, Garg and Könemann (their section 2).

It solves min Σ c_S x_S with Σ_{S ∋ e} x_S ≥ w_e, and the dual, max wᵀy with y(S) ≤ c_S. The paper has
w = 1. For other demands, a round raises x_S by the least open demand h in S, which covers e a further
h/w_e times, and the paper's proofs hold with n·max(w)/min(w) in place of n.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thetaset.errors import InputError
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import kernel

_RESCALE_BELOW = 1e-60


class CoverSet(NamedTuple):
    """A set of distinct elements, and its cost."""

    members: tuple[int, ...]
    cost: float


Oracle = Callable[[Floats], CoverSet]
"""Given the requirements r, returns a set of least cost / r(S)."""


@dataclass(frozen=True)
class FractionalCover:
    """The primal x and the dual y that some rounds gave."""

    primal: Mapping[CoverSet, float]
    dual: Floats
    rounds: int

    @property
    def cost(self) -> float:
        """Σ c_S x_S."""
        return math.fsum(each.cost * amount for each, amount in self.primal.items())

    def coverage(self) -> Floats:
        """Σ_{S ∋ e} x_S, for each element."""
        members = [element for each in self.primal for element in each.members]
        amounts = np.repeat(list(self.primal.values()), [len(each.members) for each in self.primal] or 0)
        return np.bincount(np.array(members, dtype=np.int64), amounts, len(self.dual)).astype(np.float64)


class CoverScheme:
    """One run of the scheme, to be advanced by some rounds at a time.

    The requirement of e is (1 + ε)^−level / w_e, where its level is how often it has been covered,
    and 0 from the level `depth` on, where it would fall below δ. Only the levels are exact: the
    requirements are kept up to a common factor, because δ underflows.

    `start` gives other first requirements, all positive. Theorem 2.1 does not cover such a run.
    """

    def __init__(self, demands: Floats, oracle: Oracle, accuracy: float, start: Floats | None = None) -> None:
        if not 1e-12 <= accuracy < math.inf:
            raise InputError(f"the accuracy of a fractional cover must be 1e-12 or more, not {accuracy}")
        if not len(demands) or not np.all((demands > 0) & np.isfinite(demands)):
            raise InputError("a fractional cover needs at least one element, and positive demands")
        self.demands, self.oracle = np.array(demands, dtype=np.float64), oracle
        self.epsilon = accuracy / (math.sqrt(1 + accuracy) + 1)
        self._log_size = math.log((1 + self.epsilon) * len(demands) * demands.max() / demands.min())
        self.depth = math.floor(self._log_size / (self.epsilon * math.log1p(self.epsilon))) + 1
        self._first = demands.min() / self.demands if start is None else start / start.max()
        self._levels, self._requirements = np.zeros(len(demands)), self._first.copy()
        self._open = len(demands)
        self._primal: Counter[CoverSet] = Counter()
        self._dual, self.rounds = np.zeros(len(demands)), 0

    @property
    def finished(self) -> bool:
        """Whether every requirement is 0."""
        return not self._open

    @property
    def most_rounds(self) -> int:
        """Theorem 2.1's bound: each round raises the level of an open element by 1."""
        return len(self.demands) * self.depth

    def advance(self, rounds: int, budget: Budget) -> FractionalCover:
        """Run up to this many rounds, and return what they add to x and y, neither of them scaled."""
        primal: dict[CoverSet, float] = {}
        dual, done = np.zeros(len(self.demands)), 0
        state = (self.demands, self._levels, self._requirements, dual)
        while done < rounds and self._open and not budget.expired():
            chosen = self.oracle(self._requirements)
            step, closed = _cover(*state, np.array(chosen.members), (chosen.cost, self.epsilon, self.depth))
            if not step:
                self._rescale()
                continue
            primal[chosen] = primal.get(chosen, 0.0) + step
            self._open -= closed
            done += 1
        self._primal.update(primal)
        self._dual += dual
        self.rounds += done
        return FractionalCover(primal, dual, done)

    def solution(self) -> FractionalCover:
        """x and y with the paper's scaling. y is feasible at all times, and x once the run has finished."""
        primal = {each: amount / self.depth for each, amount in self._primal.items()}
        return FractionalCover(primal, self._dual / (self._log_size * (1 + 1 / self.epsilon)), self.rounds)

    def _rescale(self) -> None:
        still_open = self._levels < self.depth
        exponents = -math.log1p(self.epsilon) * self._levels[still_open] + np.log(self._first[still_open])
        rescaled = np.exp(exponents - exponents.max())
        if np.array_equal(rescaled, self._requirements[still_open]):
            raise InputError(f"element {self._requirements.argmax()} is in no set, so there is no cover")
        self._requirements[still_open] = rescaled


def fractional_cover(
    demands: Floats, oracle: Oracle, accuracy: float, budget: Budget | None = None
) -> FractionalCover:
    """Theorem 2.1: feasible x and y whose values are within a factor 1 + accuracy, given the time.

    >>> triangle = listed_sets([[0, 1], [1, 2], [0, 2]], [1, 1, 1])
    >>> round(fractional_cover(np.ones(3), triangle, 0.1).cost, 2)
    1.5
    """
    scheme = CoverScheme(demands, oracle, accuracy)
    scheme.advance(scheme.most_rounds, budget or Budget())
    return scheme.solution()


def listed_sets(sets: Sequence[Sequence[int]], costs: Sequence[float]) -> Oracle:
    """The oracle for a list of sets, none of them empty, with positive costs."""
    if not 0 < len(sets) == len(costs) or not all(0 < cost < math.inf for cost in costs):
        raise InputError("a fractional cover needs at least one set, and a positive cost for each")
    if not all(0 < len(each) == len(set(each)) for each in sets):
        raise InputError("each set must list one or more distinct elements")
    listed = [CoverSet(tuple(each), cost) for each, cost in zip(sets, costs, strict=True)]
    members, starts = np.concatenate(sets), np.cumsum([0, *map(len, sets)])[:-1]
    prices = np.array(costs)
    return lambda requirements: listed[
        int(np.argmax(np.add.reduceat(requirements[members], starts) / prices))
    ]


@kernel
def _cover(
    demands: Floats,
    levels: Floats,
    requirements: Floats,
    dual: Floats,
    members: Ints,
    constants: tuple[float, float, int],
) -> tuple[float, int]:
    """One round. Returns the rise of x_S and how many elements closed; (0, 0) if r must be rescaled."""
    cost, epsilon, depth = constants
    total, step, closed = 0.0, np.inf, 0
    for element in members:
        if levels[element] < depth:
            total += requirements[element]
            step = min(step, demands[element])
    if total < _RESCALE_BELOW:
        return 0.0, 0
    for element in members:
        if levels[element] < depth:
            share = step / demands[element]
            decrease = -requirements[element] * np.expm1(-share * np.log1p(epsilon))
            dual[element] += cost / total * decrease
            requirements[element] -= decrease
            levels[element] += share
            if levels[element] >= depth:
                requirements[element] = 0
                closed += 1
    return step, closed

"""Smaller integer weights that have the same maximum stable sets."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from thetaset.runtime.budget import Budget

GAIN = 256
"""Other weights are worth having if they are this many times smaller."""
_MOST_BITS = 14_000
"""No layers are sought in longer numbers, since that takes time cubic in their length."""


def flattened(weights: Sequence[int], budget: Budget | None = None) -> list[int]:
    """Close the gaps between layers of magnitude. Any two sets of vertices compare as they did before.

    Write each weight as q · base + r. If the |r| add up to less than the base, two sets compare by their
    sums of q, and by their sums of r only where those tie. So any other base above Σ |r| does as well.
    When the budget ends, the gaps that were not found yet stay open.

    >>> flattened([2 * 10**20 + 1, 10**20, 3, 5])
    [21, 10, 3, 5]
    """
    smaller = _flatten(Counter(weights), budget or Budget())
    return [smaller[weight] for weight in weights]


def _flatten(times: Mapping[int, int], budget: Budget) -> dict[int, int]:
    """A smaller value for each integer, of either sign, given how many times each occurs."""
    values = sorted(times, key=abs, reverse=True)
    for base in _bases([abs(value) for value in values if value]):
        if budget.expired():
            break
        if (remainders := _small_remainders(values, times, base)) is not None:
            lower_times: Counter[int] = Counter()
            for value, remainder in remainders.items():
                lower_times[remainder] += times[value]
            lower = _flatten(lower_times, budget)
            new_base = 1 + sum(abs(lower[remainder]) * count for remainder, count in lower_times.items())
            return {
                value: (value - rest) // base * new_base + lower[rest] for value, rest in remainders.items()
            }
    divisor = math.gcd(sum(values), *values) or 1
    return {value: value // divisor for value in values}


def _bases(sizes: Sequence[int]) -> list[int]:
    """Numbers that the heaviest layer may be made of, largest first, given decreasing positive sizes."""
    if not sizes or sizes[0].bit_length() > _MOST_BITS:
        return []
    bits = sizes[0].bit_length()
    bases = {2**power for power in range(bits + 1)} | {10**power for power in range(bits // 3 + 1)}
    bases.update(accumulate(sizes, math.gcd))
    bases.update(size for size, below in pairwise([*sizes, 0]) if size > GAIN * below)
    return sorted((base for base in bases if GAIN < base < 2 * sizes[0]), reverse=True)


def _small_remainders(values: Sequence[int], times: Mapping[int, int], base: int) -> dict[int, int] | None:
    """How far each value lies from the nearest multiple of the base, if all that is little beside it."""
    remainders, spread = {}, 0
    for value in values:
        remainders[value] = (value + base // 2) % base - base // 2
        spread += abs(remainders[value]) * times[value]
        if GAIN * spread >= base:
            return None
    return remainders

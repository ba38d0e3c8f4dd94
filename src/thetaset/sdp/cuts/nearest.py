"""Projection on a polytope given by its corners: P. Wolfe, Finding the nearest point in a polytope, 1976.

No bound rests on these kernels: whatever they return, right-hand sides are computed afresh.
"""

import numpy as np

from thetaset.runtime.arrays import Bools, Floats, Ints
from thetaset.runtime.jit import fast_kernel

_TINY = 1e-13
_STEPS_PER_ENTRY = 20


@fast_kernel
def sweep_hulls(
    give: Floats, hulls: tuple[Ints, Floats, Bools], multipliers: Floats, mixes: Floats, values: Floats
) -> float:
    """One round of Dykstra's method: undo each hull's last push on `values`, and project on it again.

    `hulls` is (places in `values`, corners, stable). A multiplier u moves its value by −u · give. Returns
    the sum of move² / give over all moves.
    """
    places, corners, stable = hulls
    size, most, columns = places.shape[1], places.shape[1] + 2, corners.T.copy()
    work = np.empty(most, np.uint32), np.empty((most, most)), np.empty((2, most)), np.empty((3, len(corners)))
    target, metric, nearest = np.empty(size), np.empty(size), np.empty(size)
    moved = 0.0
    for block in range(len(places)):
        own, softest = places[block], 0.0
        for k in range(size):
            target[k] = values[own[k]] + give[own[k]] * multipliers[block, k]
            softest = max(softest, give[own[k]])
        for k in range(size):
            metric[k] = softest / give[own[k]] if own[k] else 0.0
        _project((corners, columns, stable[block]), target, metric, mixes[block], nearest, work)
        for k in range(size):
            if own[k]:
                multipliers[block, k] = (target[k] - nearest[k]) / give[own[k]]
                moved += (values[own[k]] - nearest[k]) ** 2 / give[own[k]]
                values[own[k]] = nearest[k]
    return moved


@fast_kernel
def _project(
    hull: tuple[Floats, Floats, Bools],
    target: Floats,
    metric: Floats,
    mix: Floats,
    nearest: Floats,
    work: tuple[Ints, Floats, Floats, Floats],
) -> None:
    """Keep a corral of affinely independent corners, and add the corner that lies most towards the target.

    Corner s is ssᵀ for the set with the bits of s, so corners s and t have the inner product `norms[s & t]`.
    `factor` is the Cholesky factor of 1 + ⟨corner − target, corner − target⟩ over the corral, with its
    diagonal inverted, and `forward` solves factor · forward = 1. Their first `factored` rows are up to date.
    `work` has room for the corral, the factor, two numbers for each member, and three for each corner.
    """
    (corners, columns, stable), (corral, factor, by_member, by_corner) = hull, work
    forward, goal = by_member[0], by_member[1]
    norms, overlaps, heights = by_corner[0], by_corner[1], by_corner[2]
    size, count, factored, added, constant = len(target), 0, 0, -1, 1.0
    for corner in range(len(mix)):
        norms[corner] = overlaps[corner] = 0.0
        if mix[corner] > 0 and count <= size:
            corral[count] = corner
            count += 1
    for k in range(size):
        weight, weighted = metric[k], metric[k] * target[k]
        constant += weighted * target[k]
        for corner in range(len(mix)):
            norms[corner] += weight * columns[k, corner]
            overlaps[corner] += weighted * columns[k, corner]
    if not count:
        corral[0], mix[0], count = 0, 1.0, 1
    for _ in range(_STEPS_PER_ENTRY * size):
        while True:  # go to the nearest point of the corral's affine hull, dropping corners that reach zero
            for i in range(factored, count):
                ahead = 1.0
                for j in range(i + 1):
                    rest = constant + norms[corral[i] & corral[j]] - overlaps[corral[i]] - overlaps[corral[j]]
                    for k in range(j):
                        rest -= factor[i, k] * factor[j, k]
                    if j < i:
                        factor[i, j] = rest * factor[j, j]
                        ahead -= factor[i, j] * forward[j]
                    else:
                        factor[i, i] = 1 / np.sqrt(max(rest, _TINY))
                forward[i] = ahead * factor[i, i]
            total = 0.0
            for i in range(count - 1, -1, -1):
                rest = forward[i]
                for k in range(count - 1, i, -1):
                    rest -= factor[k, i] * goal[k]
                goal[i] = rest * factor[i, i]
                total += goal[i]
            share, blocking, scale = 1.0, -1, 1 / total
            for i in range(count):
                goal[i] *= scale
                now = mix[corral[i]]
                if goal[i] <= 0 and now <= share * (now - goal[i]):
                    share, blocking = now / (now - goal[i] + 1e-300), i
            for i in range(count):
                mix[corral[i]] += share * (goal[i] - mix[corral[i]])
            if blocking < 0:
                break
            mix[corral[blocking]] = 0.0
            for i in range(blocking, count - 1):
                corral[i] = corral[i + 1]
            count, factored = count - 1, blocking
        factored, lowest, best = count, -_TINY, -1
        for corner in range(len(mix)):
            heights[corner] = 0.0
        for k in range(size):
            entry = 0.0
            for i in range(count):
                entry += mix[corral[i]] * corners[corral[i], k]
            nearest[k], slope = entry, metric[k] * (entry - target[k])
            lowest += slope * entry
            for corner in range(len(mix)):
                heights[corner] += slope * columns[k, corner]
        for corner in range(len(mix)):
            if heights[corner] < lowest and stable[corner] and mix[corner] == 0:
                best, lowest = corner, heights[corner]
        if best < 0 or count > size or best == added:
            return
        corral[count] = added = best
        count += 1

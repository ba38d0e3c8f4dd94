"""Matrices that are constant on classes of pairs, and their block diagonal form.

The classes are the orbits of a group on ordered pairs, or those of the coherent closure. The matrices then
form an algebra, and the iterates of a splitting method stay in it. One orthogonal change of basis makes all
of them block diagonal, with repeated blocks, and it is found from random members of the algebra (Murota,
Kanno, Kojima and Kojima, Japan J. Indust. Appl. Math. 27, 2010). No bound rests on it: bounds are certified
on the full matrices.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp.dense import eigen, norm, product
from thetaset.sdp.packing import Packing

_SMALLEST_BLOCK = 32
"""Smaller blocks are set side by side in one, since a call costs more than their arithmetic."""
_MEMBERS = 5
"""The random members that map one eigenspace to the others. Up to four such maps are independent."""


def block_packing(classes: Ints) -> Packing:
    """The packing for the class numbers of the ordered pairs, or the plain one if no blocks are found."""
    packing = BlockPacking(classes)
    probe = np.random.default_rng(0).standard_normal(len(packing.lengths))
    faithful = norm(packing.to_blocks.T @ (packing.to_blocks @ probe) - probe) < 1e-7 * norm(probe)
    return packing if faithful else Packing(len(classes))


class BlockPacking(Packing):
    """One place for each class and its transpose. The isometry `to_blocks` gives the packed blocks."""

    def __init__(self, classes: Ints) -> None:
        order, sizes = len(classes), np.bincount(classes.ravel())
        samples = np.empty(len(sizes), dtype=np.intp)
        samples[classes.ravel()] = np.arange(classes.size)
        rows, columns = np.divmod(samples, order)
        names = np.minimum(np.arange(len(sizes)), classes[columns, rows]) + len(sizes) * (rows != columns)
        _, firsts, places = np.unique(names, return_index=True, return_inverse=True)
        diagonal = int(np.count_nonzero(rows == columns))
        self._set(samples[firsts], places[classes], np.sqrt(np.bincount(places, sizes)), diagonal)
        orbits, parts = self.slots.diagonal(), []
        half = np.flatnonzero(orbits[rows] <= orbits[columns])  # the other classes are their transposes
        rows, columns, places = rows[half], columns[half], places[half]
        shares = sizes[half] * (1 + (orbits[rows] < orbits[columns])) / self.lengths[places]
        self.blocks, self.repeats = [], []
        for repeats, components in _side_by_side(_components(classes, orbits)):
            block = Packing(max(int(numbers.max()) for numbers, _ in components) + 1)
            part = sparse.csr_array((len(block.lengths), len(self.lengths)))
            for numbers, copies in components:
                found, left, right = np.nonzero((numbers[rows, :, None] >= 0) & (numbers[columns, None] >= 0))
                slots = block.slots[numbers[rows[found], left], numbers[columns[found], right]]
                values = (copies[rows] @ copies[columns].transpose(0, 2, 1))[found, left, right]
                values *= shares[found] * np.sqrt(repeats) / block.lengths[slots]
                part += sparse.csr_array(
                    (values, (slots.astype(np.int32), places[found].astype(np.int32))), shape=part.shape
                )
            self.blocks.append(block)
            self.repeats.append(repeats)
            parts.append(part)
        self.to_blocks = sparse.vstack(parts, format="csr")
        self._single_to_blocks = self.to_blocks.astype(np.float32)
        self.orders = [block.order for block in self.blocks]
        self._ends = np.cumsum([len(block.lengths) for block in self.blocks])

    def pack(self, matrix: Floats) -> Floats:
        """The vector of the nearest matrix that is constant on the classes."""
        vector: Floats = (np.bincount(self.slots.ravel(), matrix.ravel()) / self.lengths).astype(matrix.dtype)
        return vector

    def split(self, vector: Floats) -> list[Floats]:
        """The diagonal blocks, each times the root of its number of repeats."""
        parts = np.split(self._map_like(vector) @ vector, self._ends[:-1])
        return list(map(Packing.unpack, self.blocks, parts))

    def joined(self, blocks: list[Floats]) -> Floats:
        """The inverse of `split`."""
        packed = np.concatenate(list(map(Packing.pack, self.blocks, blocks)))
        vector: Floats = packed @ self._map_like(packed)
        return vector

    def _map_like(self, vector: Floats) -> sparse.csr_array:
        return self._single_to_blocks if vector.dtype == np.float32 else self.to_blocks


def _components(classes: Ints, orbits: Ints) -> Iterator[tuple[int, Ints, Floats]]:
    """For each block: its repeats, and two arrays that say for each index which of its rows it takes part in.

    An eigenspace E of a random member's part on one orbit is irreducible. Members of the algebra map E to
    the eigenspaces that are equivalent to it, in one, two or four independent ways, and each way is a row of
    the block. Index i belongs to the rows `numbers[i]`, or −1, and `copies[i]` has its coordinates in them.
    """
    generic = np.random.default_rng(0).standard_normal((_MEMBERS + 1, int(classes.max()) + 1))
    members = np.split(np.argsort(orbits, kind="stable"), np.cumsum(np.bincount(orbits))[:-1])
    bases, spaces = [], []
    for orbit, own in enumerate(members):
        part = generic[-1][classes[np.ix_(own, own)]]
        values, vectors = eigen(part + part.T)
        ends = np.flatnonzero(np.diff(values, prepend=-np.inf, append=np.inf) > 1e-10 * len(own))
        bases.append(vectors)
        spaces += [(orbit, slice(*pair)) for pair in pairwise(ends.tolist())]
    seen_from = -1
    while spaces:
        root, span = spaces[0]
        if root != seen_from:  # the random members' columns of this orbit, in the bases of eigenvectors
            seen_from, columns = root, generic[:-1, classes[:, members[root]]] @ bases[root].T
            images = [basis @ columns[:, own] for basis, own in zip(bases, members, strict=True)]
        dimension, found, others = span.stop - span.start, [], []
        for orbit, space in spaces:
            maps = images[orbit][:, space, span].reshape(_MEMBERS, -1)
            if space is not span and (space.stop - space.start != dimension or norm(maps) < 1e-4):
                others.append((orbit, space))
                continue
            _, sizes, ways = np.linalg.svd(maps, full_matrices=False)
            ways = ways[sizes >= 1e-5 * sizes[0]]
            found += [(orbit, product(bases[orbit][space].T, way.reshape(dimension, -1))) for way in ways]
        counts = np.zeros(len(members), dtype=np.int64)
        widest = int(np.bincount([orbit for orbit, _ in found]).max())
        numbers, copies = np.full((len(orbits), widest), -1), np.zeros((len(orbits), widest, dimension))
        for number, (orbit, copy) in enumerate(found):
            numbers[members[orbit], counts[orbit]], copies[members[orbit], counts[orbit]] = number, copy
            counts[orbit] += 1
        yield max(dimension // len(ways), 1), numbers, copies
        spaces = others


def _side_by_side(
    components: Iterator[tuple[int, Ints, Floats]],
) -> Iterator[tuple[int, list[tuple[Ints, Floats]]]]:
    """Gather small blocks that are repeated equally often, and number their rows through."""
    waiting: dict[int, list[tuple[Ints, Floats]]] = {}
    for repeats, numbers, copies in components:
        group = waiting.setdefault(repeats, [])
        first = int(group[-1][0].max()) + 1 if group else 0
        group.append((np.where(numbers < 0, -1, numbers + first), copies))
        if group[-1][0].max() >= _SMALLEST_BLOCK:
            yield repeats, waiting.pop(repeats)
    yield from waiting.items()

"""Writing the certificate of a relaxation's bound, from its dual solution."""

from __future__ import annotations

import json
import math
import os
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg.lapack import dpstrf

from thetaset.bounds.proof import MomentProof
from thetaset.bounds.result import Bound
from thetaset.certificates.checker import RejectedError
from thetaset.certificates.checker.document import LARGEST_ITEM
from thetaset.certificates.checker.replay import replay
from thetaset.certificates.one_bound import OneBound
from thetaset.certificates.prover.by_sdp import definite_triangle
from thetaset.certificates.write import Answer, Writer, Written
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats

_PRECISIONS = ((30, 0), (40, 0), (51, 0), (51, 4), (51, 8), (51, 16))
"""The bits of the matrix's largest entry, and the binary places of its factor, whose rounding errors add up
over all pairs of rows. The first that loses nothing gives the shortest file."""
_LARGEST_TRIANGLE = 1501
"""Beyond this order, the rule `theta` takes too much memory, and a factor serves for any basis."""


def write_bound_certificate(
    bound: Bound, path: str | os.PathLike[str], size_limit: float | None = None
) -> Written:
    """Write the bound's proof, which is checked first, beside the stable set that came with it."""
    graph, proof = bound.graph, bound.proof
    if proof is None:
        raise InputError(f"this bound is only a claim, so it has no certificate: {bound.reason}".rstrip(": "))
    answer = Answer(bound.vertices, bound.relaxation, "feasible", bound.upper)
    writer = Writer(graph, answer, Path(path), size_limit, complement=False)
    if writer.fallback.upper <= bound.upper:  # the sum of the weights needs no proof
        return writer.write_bound(writer.fallback)
    try:
        if not isinstance(proof, MomentProof):
            single = OneBound.of(writer.checked, proof)
            _require_room(len(json.dumps(single.field)), writer.bytes_left)
            return writer.write_bound(single)
        enough = writer.checked.rounded_down(Fraction(bound.upper * (1 + 1e-6)))
        for bits, places in _PRECISIONS:
            steps = _steps(graph, proof, writer.unit, bits, places)
            version = 3 if steps[1][0] == "lasserre" else 2
            units, _ = replay(writer.remainder(), steps, version)
            if writer.checked.rounded_down(units * writer.unit) <= enough:
                break
    except RejectedError as error:
        raise InputError(f"the checker refuses this bound's proof: {error}") from error
    items = [json.dumps(step, separators=(",", ":")).encode() for step in steps]
    _require_room(sum(map(len, items)), min(writer.bytes_left, LARGEST_ITEM))
    written = writer.write_proof(items, units, version=version)
    if writer.checked.rounded_down(units * writer.unit) > enough:
        return replace(written, note=f"after rounding, the certificate proves only {written.upper_bound!r}")
    return written


def _require_room(size: int, limit: float) -> None:
    if size > limit:
        raise InputError(
            f"this bound's proof takes {size:,} bytes, and there is room for {max(limit, 0):,.0f}"
        )


def _steps(graph: Graph, proof: MomentProof, unit: Fraction, bits: int, places: int) -> list[list[Any]]:
    """The dual solution, in a unit in which its numbers have at most so many bits, and rounded."""
    numbers: list[Any] = [graph.weights.clip(0), proof.matrix.diagonal(), *(each for _, each in proof.cuts)]
    largest = np.abs(np.concatenate(numbers)).max()
    exponent = bits - math.frexp(largest)[1]
    scale = unit * Fraction(2) ** exponent
    matrix, basis = np.ldexp(proof.matrix, exponent), [list(map(int, each)) for each in proof.basis]
    cuts = [
        [list(map(int, members)), [round(math.ldexp(each, exponent)) for each in coefficients]]
        for members, coefficients in proof.cuts
    ]
    step: list[Any]
    if basis == [[], *np.argwhere(graph.weights > 0).tolist()] and len(basis) <= _LARGEST_TRIANGLE:
        step = ["theta", definite_triangle(matrix), cuts]
    else:
        order, factor = _factor(np.ldexp(matrix, 2 * places), bits + 2 * places)
        step = ["lasserre", [basis[row] for row in order], factor, cuts, places]
    return [["scale", *scale.as_integer_ratio()], step, ["end"], ["end"]]


def _factor(matrix: Floats, bits: int) -> tuple[list[int], list[list[int]]]:
    """A pivoted Cholesky factor, rounded, and the order of its rows.

    It stops at the pivots that are small beside the errors of rounding it, so a low rank gives short rows.
    """
    factor, pivots, rank, _ = dpstrf(matrix, tol=2 ** (bits / 2 - 6), lower=True)
    rows = (np.rint(row[: min(place, rank)]).astype(np.int64).tolist() for place, row in enumerate(factor, 1))
    return (pivots - 1).tolist(), list(rows)

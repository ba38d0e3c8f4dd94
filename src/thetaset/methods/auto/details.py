"""The `details` of an answer of `auto`, which have the same keys however it was found."""

from collections.abc import Iterable, Mapping

from thetaset.graph import Graph

NODE_COUNTS = ("tree_nodes", "lp_nodes", "sdp_nodes")
IN_VAIN = "no stable set outweighs start_bound"


def all_nodes(counts: Mapping[str, int]) -> int:
    """The nodes of the three trees together."""
    return sum(counts.get(name, 0) for name in NODE_COUNTS)


def describe(
    bound_by: str, reduced: Graph, counts: Mapping[str, int], failures: Iterable[str] = ()
) -> dict[str, int | str]:
    """`bound_by` is the argument behind the bound of the largest piece."""
    nodes = {name: counts.get(name, 0) for name in NODE_COUNTS}
    sizes = {"reduced_n": reduced.n, "reduced_m": reduced.m}
    return {"bound_by": bound_by, **sizes, **nodes, "failures": "; ".join(failures)}

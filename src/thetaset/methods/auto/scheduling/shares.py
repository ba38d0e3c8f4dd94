"""How the searches of a piece share the time. No answer depends on this, only how soon it comes.

A complete search forecasts the seconds that it still needs. Forecasts are often wrong by a large factor,
so they are compared on a logarithmic scale, and no search is left without time. `age` is the time that
all searches have had.
"""

import math

from thetaset.methods.auto.piece import Piece
from thetaset.methods.auto.tree_search import NAME as TREE

SYMMETRIC = "symmetric search"
_MOST, _LEAST = 8.0, 0.1
_BESIDE_THE_TREE = 0.15
"""The share of another kind of search while the tree search is expected to finish."""
_IN_SIGHT = 30
"""A proof is in sight if its forecast is at most this multiple of the age."""
_ON_ITS_WAY, _SETTLED_AGE = 5, 1.5
"""The tree search is on its way within this multiple, once its forecast has had these seconds to settle."""
_SOON = 0.3
"""Forecasts below this multiple of the age count as equal."""
_TIGHT = 1.25
"""On a dense graph, a bound within this factor of the set promises that the LP will do well."""


def share_of(piece: Piece, name: str, age: float) -> float:
    """The share of a search. Until it has a forecast, the piece's gap decides."""
    if name == SYMMETRIC:  # it proves nothing, and ends at once if there are no automorphisms
        return _BESIDE_THE_TREE if _is_in_sight(piece, age) else 4.0
    if name == "theta" and piece.groups is not None:  # most likely only the set is wanting
        return 1.0
    forecasts = dict(piece.forecasts)
    if name in forecasts:
        return share_by_forecast(forecasts[name], min(forecasts.values()), age)
    if _belongs_to_the_tree(piece, age):
        return _BESIDE_THE_TREE
    return 6.0 if piece.is_dense and piece.upper <= _TIGHT * piece.sought else 1.2


def share_by_forecast(own: float, earliest: float, age: float) -> float:
    """Large for a search that expects to finish first and soon.

    >>> [round(share_by_forecast(own, earliest=5, age=1), 2) for own in (5, 5e3, 5e12)]
    [8.0, 0.25, 0.1]
    """
    horizon = max(min(earliest, _IN_SIGHT * age), _SOON * age, 1e-3)
    return max(_LEAST, _MOST / math.pow(1 + math.log10(max(own / horizon, 1)), 2.5))


def first_bound_share(piece: Piece, age: float, limit: float) -> float:
    """θ's least share: large in the middle of the time, while it has no bound and no proof is in sight."""
    waiting = not piece.counts["sdp_solves"] and piece.groups is None and not _is_in_sight(piece, age)
    return _MOST if waiting and 0.1 * limit < age < 0.75 * limit else 0.0


def local_search_share(piece: Piece, improving: bool, copies: int, age: float) -> float:
    """Large while it improves, and when the bound is near but no proof is in sight."""
    if piece.groups is not None:
        return _MOST
    if improving or not (piece.is_loose or _is_in_sight(piece, age)):
        return 2.0
    return _BESIDE_THE_TREE / copies if _belongs_to_the_tree(piece, age) else 0.5


def _belongs_to_the_tree(piece: Piece, age: float) -> bool:
    """Whether a proof is in sight although all bounds are loose, or the tree search is well on its way."""
    on_its_way = age > _SETTLED_AGE and piece.forecasts.get(TREE, math.inf) <= _ON_ITS_WAY * age
    return on_its_way or (piece.is_loose and _is_in_sight(piece, age))


def _is_in_sight(piece: Piece, age: float) -> bool:
    return min(dict(piece.forecasts).values(), default=math.inf) <= _IN_SIGHT * age

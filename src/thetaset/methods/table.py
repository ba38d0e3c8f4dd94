"""The one table of named methods, read by the library, the command line and the workflow."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from thetaset.errors import unknown_name

if TYPE_CHECKING:
    from thetaset.methods.problem import Outcome


@dataclass(frozen=True)
class Method:
    """A named method.

    `function` is `f(problem, *, option=default, …) -> Outcome`, or "module:f" to import it on first
    use. With `uses_root`, the root SDP is solved (or read from the cache) and handed to it. `exact`
    says that it proves optimality on every graph, given time.
    """

    name: str
    function: str | Callable[..., Outcome]
    paper: str = ""
    guarantee: str = "a stable set"
    uses_root: bool = False
    exact: bool = False
    any_weights: bool = False
    """Whether it also takes weights that are too large for floating point."""
    clique_function: str | None = None
    """A function with the same options that finds a clique, and so spares building the complement."""

    @property
    def built_in(self) -> bool:
        """Whether the function is part of thetaset. Only then is its bound taken as certified."""
        function = self.function.func if isinstance(self.function, partial) else self.function
        module = function if isinstance(function, str) else getattr(function, "__module__", None) or ""
        return module.startswith("thetaset.")

    def load(self, for_cliques: bool = False) -> Callable[..., Outcome]:
        """The method's `function`, or its `clique_function`."""
        function: Any = self.clique_function if for_cliques else self.function
        loaded: Callable[..., Outcome] = (
            pkgutil.resolve_name(function) if isinstance(function, str) else function
        )
        return loaded


_GONG = "Gong, Cifuentes, Toriello 2025"
_GAAR = "Gaar, Siebenhofer, Wiegele 2021"
_MAXIMAL = "a maximal stable set"
_PROVED = "a proved optimum"
_PERFECT = "a proved optimum on perfect graphs with integer weights"

_TABLE = (
    Method(
        "auto",
        "thetaset.methods.auto.portfolio:solve_auto",
        "",
        _PROVED,
        exact=True,
        any_weights=True,
        clique_function="thetaset.methods.auto.portfolio:solve_auto_clique",
    ),
    Method(
        "vfa-lookahead",
        "thetaset.methods.rounding.vfa_lookahead:vfa_lookahead",
        _GONG,
        "an optimum on chordal, co-chordal and generalized split graphs",
        uses_root=True,
    ),
    Method("vfa-greedy", "thetaset.methods.rounding.vfa_greedy:vfa_greedy", _GONG, _MAXIMAL, uses_root=True),
    Method("benson-ye", "thetaset.methods.rounding.benson_ye:benson_ye", "Benson, Ye 2000", uses_root=True),
    Method(
        "theta-greedy", "thetaset.methods.rounding.theta_greedy:theta_greedy", _GAAR, _MAXIMAL, uses_root=True
    ),
    Method(
        "vertex-support",
        "thetaset.methods.heuristics.vertex_support:vertex_support",
        "Khan, Ahmad, Khan 2014",
        _MAXIMAL,
    ),
    Method(
        "rank-two", "thetaset.methods.heuristics.rank_two:rank_two", "Burer, Monteiro, Zhang 2002", _MAXIMAL
    ),
    Method("local-search", "thetaset.methods.heuristics.local_search:local_search", "", _MAXIMAL),
    Method(
        "yildirim-fan",
        "thetaset.methods.extraction.yildirim_fan:yildirim_fan",
        "Yıldırım, Fan-Orzechowski 2006",
        _PERFECT,
    ),
    Method(
        "gls",
        "thetaset.methods.extraction.gls:gls",
        "Grötschel, Lovász, Schrijver 1984",
        _PERFECT,
        uses_root=True,
    ),
    Method(
        "t-perfect",
        "thetaset.methods.extraction.t_perfect:t_perfect",
        "Eisenbrand, Funke, Garg, Könemann 2003",
        "a proved optimum on t-perfect graphs",
    ),
    Method("wilson", "thetaset.methods.branching.wilson:wilson", "Wilson 2009", _PROVED, exact=True),
    *(
        Method(
            f"gaar-{bound}",
            f"thetaset.methods.branching.gaar:gaar_{bound}",
            _GAAR,
            _PROVED,
            uses_root=True,
            exact=True,
        )
        for bound in ("th", "ch", "bd", "vf", "sh")
    ),
)

METHODS = {method.name: method for method in _TABLE}


def find_method(name: str) -> Method:
    """The method of this name."""
    if name not in METHODS:
        raise unknown_name("method", name, METHODS)
    return METHODS[name]

"""Listing every maximum stable set, or every maximum clique."""

from thetaset.methods.all_optima.listing import Optima, all_optima

__all__ = ["Optima", "all_optima"]

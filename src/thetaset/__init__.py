"""Maximum stable sets with the Lovász theta function.

The names in `__all__` are the public interface. Everything else, submodules included, is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from thetaset.api import all_optima as all_optima
    from thetaset.api import cover as cover
    from thetaset.api import solve as solve
    from thetaset.api import theta as theta
    from thetaset.api import verify as verify
    from thetaset.api import write_certificate as write_certificate
    from thetaset.api.bound import bound as bound
    from thetaset.bounds.result import Bound as Bound
    from thetaset.bounds.table import Relaxation as Relaxation
    from thetaset.certificates.verify import Verification as Verification
    from thetaset.covering import Cover as Cover
    from thetaset.errors import InputError as InputError
    from thetaset.errors import InputWarning as InputWarning
    from thetaset.formats import read_graph as read_graph
    from thetaset.graph import Graph as Graph
    from thetaset.instances import generate as generate
    from thetaset.instances import load_instance as load_instance
    from thetaset.methods.all_optima import Optima as Optima
    from thetaset.methods.problem import Outcome as Outcome
    from thetaset.methods.problem import Problem as Problem
    from thetaset.methods.problem import Progress as Progress
    from thetaset.methods.runner import Solution as Solution
    from thetaset.methods.table import Method as Method
    from thetaset.report.results import load_results as load_results
    from thetaset.sdp.cuts.rows import Cut as Cut
    from thetaset.sdp.solution import ThetaSolution as ThetaSolution

# Names are imported on first use, so that `thetaset --help` loads no numerical library.
_MODULES = {
    "Bound": "bounds.result",
    "Cover": "covering",
    "Cut": "sdp.cuts.rows",
    "Graph": "graph",
    "InputError": "errors",
    "InputWarning": "errors",
    "Method": "methods.table",
    "Optima": "methods.all_optima",
    "Outcome": "methods.problem",
    "Problem": "methods.problem",
    "Progress": "methods.problem",
    "Relaxation": "bounds.table",
    "Solution": "methods.runner",
    "ThetaSolution": "sdp.solution",
    "Verification": "certificates.verify",
    "all_optima": "api",
    "bound": "api.bound",
    "cover": "api",
    "generate": "instances",
    "load_instance": "instances",
    "load_results": "report.results",
    "read_graph": "formats",
    "solve": "api",
    "theta": "api",
    "verify": "api",
    "write_certificate": "api",
}
if not TYPE_CHECKING:  # type checkers take the names from the imports above
    __all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(_MODULES)

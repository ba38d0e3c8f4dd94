"""A theta solution in HDF5, in both the trace and the lifted form."""

import json
from dataclasses import asdict
from pathlib import Path

from thetaset.graph import Graph
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import ThetaSolution
from thetaset.store import hdf5
from thetaset.store.integrity import DamagedFileError
from thetaset.store.provenance import package_versions, source_hash

DENSE_LIMIT = 500
"""Up to this many vertices, the two matrices are stored whole as well as factored."""

_SCALARS = {
    "lower": float,
    "upper": float,
    "solver": str,
    "iterations": int,
    "stop_reason": str,
    "seconds": float,
    "penalty": float,
}


def save_theta(
    path: Path, solution: ThetaSolution, settings: ThetaSettings, peak_mb: float | None = None
) -> None:
    """Store a solution, with all that a reader needs to check it, and the solve's memory if it is known."""
    graph = solution.graph
    with hdf5.writing(path, "theta") as file:
        file.attrs.update({name: kind(getattr(solution, name)) for name, kind in _SCALARS.items()})
        file.attrs.update(
            graph_sha256=graph.digest,
            settings=json.dumps(asdict(settings)),
            versions=json.dumps(package_versions()),
            source_hash=source_hash(),
        )
        if peak_mb is not None:
            file.attrs["peak_mb"] = peak_mb
        file["graph/edges"], file["graph/weights"] = graph.edges, graph.weights
        file["trace/factor"], file["trace/diagonal"] = solution.factor, solution.diagonal
        file["lifted/x"], file["lifted/scale"] = solution.x, solution._lift
        file["dual/edge_values"] = solution.edge_duals
        if graph.n <= DENSE_LIMIT:
            file["trace/matrix"], file["lifted/matrix"] = solution.trace_matrix(), solution.lifted_matrix()


def load_theta(path: Path, graph: Graph) -> ThetaSolution:
    """The stored solution of this graph. A damaged file, or another graph's, is refused."""
    with hdf5.reading(path, "theta") as file:
        if file.attrs["graph_sha256"] != graph.digest:
            raise DamagedFileError(path, "it belongs to another graph")
        return ThetaSolution(
            graph=graph,
            factor=file["trace/factor"][()],
            diagonal=file["trace/diagonal"][()],
            edge_duals=file["dual/edge_values"][()],
            **{name: kind(file.attrs[name]) for name, kind in _SCALARS.items()},
        )


def stored_origin(path: Path) -> tuple[float | None, str]:
    """The megabytes that the stored solve took and the hash of the source that ran it, as far as known."""
    with hdf5.reading(path, "theta") as file:
        return file.attrs.get("peak_mb"), file.attrs.get("source_hash", "")

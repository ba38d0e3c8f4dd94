"""Workspaces: a kernel's arrays as a named tuple, in which the type of each field says how long it is."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np

from thetaset.runtime.arrays import Ints

PerVertex: TypeAlias = Annotated[Ints, "an entry for each vertex"]
VertexSet: TypeAlias = Annotated[Ints, "a bit for each vertex"]
_Workspace = TypeVar("_Workspace")


def new_workspace(kind: type[_Workspace], n: int, lengths: Mapping[Any, int], **given: Ints) -> _Workspace:
    """A workspace for n vertices. A field that is not given is zeros; `lengths` is for its other types."""
    lengths = {PerVertex: n, VertexSet: (n + 63) // 64, **lengths}
    missing = {name: lengths[field] for name, field in kind.__annotations__.items() if name not in given}
    return kind(**given, **{name: np.zeros(length, dtype=np.int64) for name, length in missing.items()})

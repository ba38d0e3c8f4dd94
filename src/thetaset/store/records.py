"""The record of one run on one graph: what was asked, and the result or the failure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from thetaset.store import hdf5
from thetaset.store.documents import intact_document, read_document, write_document
from thetaset.store.integrity import DamagedFileError
from thetaset.store.provenance import commit, hardware, package_versions, source_hash, study_commit


@dataclass(frozen=True)
class Failure:
    """Why a run has no result. `kind` is `error`, `memory`, `crash` or `overrun`."""

    kind: str
    message: str
    log: str = ""
    log_tail: str = ""


@dataclass(frozen=True)
class Record:
    """A stored result, with the software and the machine that produced it."""

    task: Mapping[str, Any]
    result: Mapping[str, Any] = field(default_factory=dict)
    failure: Failure | None = None
    written: str = field(default_factory=lambda: datetime.now(UTC).isoformat())
    commit: str = field(default_factory=commit)
    versions: Mapping[str, str] = field(default_factory=package_versions)
    hardware: str = field(default_factory=hardware)
    study_commit: str = field(default_factory=study_commit)
    source_hash: str = field(default_factory=source_hash)

    def as_json(self) -> dict[str, Any]:
        """The record as files hold it."""
        return vars(self) | {"failure": self.failure and vars(self.failure)}


def save_records(path: Path, records: Iterable[Record]) -> None:
    """Store the records of one job."""
    write_document(path, "records", {"records": [record.as_json() for record in records]})


def load_records(path: Path) -> list[Record]:
    """The records that `save_records` stored."""
    return [_record(content) for content in read_document(path, "records")["records"]]


def intact_records(path: Path) -> list[Record]:
    """The records in a file; none if it is missing or damaged."""
    return list(map(_record, intact_document(path, "records").get("records", ())))


def records_with_intact_data(path: Path) -> list[Record]:
    """As `intact_records`, but none if a file that the records stand for is damaged or missing.

    SDPs that nothing has touched are too large to read here. Whoever uses one checks it in full.
    """
    try:
        records = load_records(path)
        if records[0].task["kind"] == "graph":
            hdf5.verified_bytes(path.with_suffix(".h5"))
        if not all(Path(each.result.get("certificate", ".")).exists() for each in records):
            return []
        for solution in (Path(each.result["solution"]) for each in records if "solution" in each.result):
            if not solution.exists() or solution.stat().st_mtime > path.stat().st_mtime:
                hdf5.verified_bytes(solution)
    except DamagedFileError:
        return []
    return records


def load_record(path: Path) -> Record:
    """A record of the first release, which gave each its own file."""
    return _record(read_document(path, "record"))


def _record(content: dict[str, Any]) -> Record:
    content.pop("data_stamp", None)  # only the first release wrote this
    content = {"study_commit": "", "source_hash": ""} | content  # the first two releases did not write these
    failure = content.pop("failure")
    return Record(**content, failure=failure and Failure(**failure))

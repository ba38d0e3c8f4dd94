"""The two ways in which a stored file can be unusable."""

from pathlib import Path

from thetaset.errors import InputError

FORMAT_VERSION = 1


class DamagedFileError(InputError):
    """A stored file is missing, cut short or altered. It can be computed again."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path} is damaged: {cause}")


def read_stored(path: Path) -> bytes:
    """The bytes of a stored file."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise DamagedFileError(path, "it is missing") from None


def check_version(path: Path, version: int) -> None:
    """Refuse an intact file from a later release, which must not be taken for a damaged one."""
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade thetaset"
        )

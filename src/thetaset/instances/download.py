"""Fetching a benchmark file from the cache, a mirror or its source, and checking its SHA-256."""

import hashlib
import lzma
import os
import re
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from urllib.parse import quote, unquote

from thetaset.errors import InputError, InputWarning
from thetaset.instances.catalogue import Download
from thetaset.runtime.files import atomic_path

Location = str | os.PathLike[str]
Mirrors = Location | Sequence[Location]

_RETRY_WAITS = (0.5, 2.0)
_TIMEOUT_SECONDS = 20
_MAX_BYTES = 64 * 2**20
_ABSENT_STATUSES = (403, 404, 410)
_PASSING_STATUSES = (None, 408, 429, 500, 502, 503, 504)
_PATIENCE_SECONDS = 600  # the longest that a server's Retry-After headers may hold up one file, in all
_SILENT_WAIT_SECONDS = 10  # a longer wait is announced
# A URL has colons of its own, so there a colon separates only if a path or another URL follows it.
_MIRROR = re.compile(r"(?:https?|file)://.*?(?=:(?:[/~.]|https?://|file://)|:?$)|[^:]+", re.IGNORECASE)


class _Unavailable(Exception):
    """One place could not supply the file. The message says why.

    `status` is the server's, if it refused. `wait` is the number of seconds that it asked for.
    """

    def __init__(self, reason: str, status: int | None = None, wait: float = 0) -> None:
        super().__init__(reason)
        self.status, self.wait = status, wait


def cache_folder(folder: Location | None = None) -> Path:
    """Where downloads are kept: `folder`, else THETASET_CACHE, else thetaset in the user's cache folder."""
    default = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "thetaset")
    return Path(folder or os.environ.get("THETASET_CACHE") or default).expanduser()


def fetch(
    download: Download, collection: str, *, folder: Location | None = None, mirror: Mirrors | None = None
) -> bytes:
    """The verified bytes of a file. With a mirror, the original source is never contacted."""
    target = cache_folder(folder) / download.filename
    if target.is_file():
        try:
            return _verified(target.read_bytes(), download, str(target))
        except _Unavailable as error:
            advice = "delete it to fetch it again, or give its path as the graph"
            raise InputError(f"{error}; {advice}") from error
    reasons = []
    for place in _mirror_list(mirror or os.environ.get("THETASET_MIRROR") or ()) or [""]:
        try:
            content = _from_mirror(place, collection, download) if place else _get(download.url, download)
        except _Unavailable as error:
            reasons.append(str(error))
            continue
        if not place or _is_url(place):  # a file that is already on disk is not copied
            _keep(content, target)
        return content
    raise InputError(
        f"cannot fetch {download.filename}: {'; '.join(reasons)}. To supply it by hand, save {download.url} "
        f"as {target}, or set THETASET_MIRROR to a folder or URL that holds it"
    )


def _keep(content: bytes, target: Path) -> None:
    try:
        with atomic_path(target) as temporary:
            temporary.write_bytes(content)
    except OSError as error:
        note = f"cannot keep {target} ({error.strerror}); set THETASET_CACHE to a folder that can be written"
        warnings.warn(note, InputWarning, stacklevel=3)


def _is_url(place: str) -> bool:
    return place.lower().startswith(("http://", "https://"))


def _mirror_list(mirrors: Mirrors) -> list[str]:
    """The folders and URLs of a list, or of a text that joins them as the variable PATH does."""
    if isinstance(mirrors, str) and not os.path.isdir(mirrors):  # noqa: PTH112 (never raises)
        places = _MIRROR.findall(mirrors) if os.pathsep == ":" else mirrors.split(os.pathsep)
    else:
        places = [os.fspath(mirrors)] if isinstance(mirrors, str | os.PathLike) else list(map(str, mirrors))
    return [unquote(place[7:]) if place.startswith("file://") else place for place in places if place]


def _from_mirror(mirror: str, collection: str, download: Download) -> bytes:
    for name in map("".join, product((f"{collection}/", ""), [download.filename], (".xz", ""))):
        if _is_url(mirror):
            try:
                return _get(f"{mirror.rstrip('/')}/{quote(name)}", download)
            except _Unavailable as error:
                if error.status not in _ABSENT_STATUSES:
                    raise
        elif (path := Path(mirror, name).expanduser()).is_file():
            return _verified(path.read_bytes(), download, str(path))
    raise _Unavailable(f"the mirror {mirror} does not have it")


def _get(url: str, download: Download) -> bytes:
    """Download and verify, trying again after a failure that may pass.

    A wait that the server asks for does not use up one of the few retries: it has its own limit.
    """
    retry_waits, patience = list(_RETRY_WAITS), float(_PATIENCE_SECONDS)
    while True:
        try:
            return _verified(_get_once(url), download, url)
        except _Unavailable as failure:
            if failure.status not in _PASSING_STATUSES:
                raise
            if failure.wait:
                wait = max(failure.wait, 1)
                patience -= wait
                request = f"{failure} and asks to wait {wait:.0f} s"
                if patience < 0:
                    limit = f"a file is awaited for {_PATIENCE_SECONDS} s at most"
                    raise _Unavailable(f"{request}, but {limit}") from failure
                if wait > _SILENT_WAIT_SECONDS:
                    warnings.warn(f"{request}; waiting", InputWarning, stacklevel=2)
            elif retry_waits:
                wait = retry_waits.pop(0)
            else:
                raise _Unavailable(f"{failure} ({len(_RETRY_WAITS) + 1} attempts)") from failure
        time.sleep(wait)


def _get_once(url: str) -> bytes:
    from http.client import HTTPException, IncompleteRead
    from urllib.error import HTTPError
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            content: bytes = response.read(_MAX_BYTES)
            if response.length and len(content) < _MAX_BYTES:
                raise IncompleteRead(content)
    except HTTPError as error:
        error.close()
        wait = _requested_wait(error.headers.get("Retry-After", ""), error.headers.get("Date", ""))
        raise _Unavailable(f"{url} answered {error.code} {error.reason}", error.code, wait) from error
    except IncompleteRead as error:
        raise _Unavailable(f"the connection to {url} was cut partway") from error
    except (OSError, HTTPException, ValueError) as error:
        raise _Unavailable(f"{url}: {getattr(error, 'reason', error)}") from error
    return content


def _requested_wait(retry_after: str, server_date: str) -> float:
    """The seconds of a Retry-After header. A date is compared with the server's clock, not with ours."""
    from email.utils import mktime_tz, parsedate_tz

    if re.fullmatch(r"\s*\d+(\.\d+)?\s*", retry_after):
        return float(retry_after)
    until, now = parsedate_tz(retry_after), parsedate_tz(server_date)
    with suppress(ValueError, OverflowError):
        return max(mktime_tz(until) - (mktime_tz(now) if now else time.time()), 0) if until else 0
    return 0


def _verified(content: bytes, download: Download, place: str) -> bytes:
    if content.startswith(b"\xfd7zXZ"):
        try:
            content = lzma.LZMADecompressor().decompress(content, _MAX_BYTES)
        except lzma.LZMAError as error:
            raise _Unavailable(f"{place} is a damaged xz file") from error
    if hashlib.sha256(content).hexdigest() != download.sha256:
        raise _Unavailable(f"{place} does not have the expected SHA-256 checksum")
    return content

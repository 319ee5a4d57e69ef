"""Fetch one public file into the data folder, and hand it on only if its checksum is right."""

import math
import ssl
from collections.abc import Iterator
from http import HTTPStatus
from pathlib import Path

import pooch
import requests
from urllib3.exceptions import NewConnectionError

from renbi.errors import RenbiError
from renbi.reading.datasets.movielens import data_folder, mirrored

_RETRIES = 5  # pooch pauses for a second longer each time
_PATIENCE = sum(range(_RETRIES + 1))  # seconds, in all those pauses
_TIMEOUT = 30  # seconds of silence
_USUAL_BLOCK = 30 * 60  # seconds; GitHub's is said to last this long


class Blocked(RenbiError):
    """The server wants no more requests for a while, whichever set they are for."""


class _Lasting(Exception):
    """Carries a failure past pooch, which would try again after any of its own kind."""


def download(address: str, sha256: str) -> Path:
    """A file that is already there is kept, so an interrupted run goes on where it stopped."""
    path, url = data_folder() / "downloads" / address.removeprefix("https://"), mirrored(address)
    path.parent.mkdir(parents=True, exist_ok=True)
    pooch.get_logger().setLevel("WARNING")
    store = pooch.Pooch(path.parent, "", {path.name: sha256}, {path.name: url}, _RETRIES)
    try:
        return Path(store.fetch(path.name, downloader=_get))
    except _Lasting as lasting:
        raise _refusal(lasting.args[0], url, path) from None
    except requests.RequestException as error:
        raise _refusal(error, url, path) from None
    except ValueError:  # which is how pooch refuses a checksum
        raise RenbiError(
            f"{url} is not the file that the book used, since its SHA-256 differs"
        ) from None


def _get(url: str, file: str, store: pooch.Pooch) -> None:
    try:
        pooch.HTTPDownloader(timeout=_TIMEOUT)(url, file, store)
    except requests.RequestException as error:
        if _may_pass(error):
            raise
        raise _Lasting(error) from None


def _may_pass(error: requests.RequestException) -> bool:
    """A busy server or a broken transfer is worth another try. No network at all is not."""
    if error.response is None:
        return not _caused_by(error, NewConnectionError, ssl.SSLCertVerificationError)
    if error.response.status_code == HTTPStatus.TOO_MANY_REQUESTS:
        return _asked_pause(error.response) <= _PATIENCE
    return error.response.status_code >= HTTPStatus.INTERNAL_SERVER_ERROR


def _refusal(error: requests.RequestException, url: str, path: Path) -> RenbiError:
    if error.response is None:
        cause = "the transfer broke off"
        if _caused_by(error, ssl.SSLCertVerificationError):
            cause = "the server's certificate cannot be trusted"
        elif _caused_by(error, NewConnectionError):
            cause = "there is no connection to the server"
    elif error.response.status_code == HTTPStatus.TOO_MANY_REQUESTS:
        asked = _asked_pause(error.response)
        minutes = math.ceil((asked if asked > _PATIENCE else _USUAL_BLOCK) / 60)
        return Blocked(
            f"cannot fetch {url}: the server has had too many requests (HTTP 429). Run this again "
            f"in {minutes} min, and it goes on from here"
        )
    else:
        cause = f"the server answers HTTP {error.response.status_code}"
    return RenbiError(
        f"cannot fetch {url}: {cause}. If you can download it by hand, save it as {path}"
    )


def _asked_pause(response: requests.Response) -> int:
    seconds = response.headers.get("Retry-After", "")
    return int(seconds) if seconds.isdecimal() else 0


def _caused_by(error: BaseException, *kinds: type[BaseException]) -> bool:
    return any(isinstance(cause, kinds) for cause in _causes(error))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__

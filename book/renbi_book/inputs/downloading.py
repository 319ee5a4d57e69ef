"""Fetch one public file into the data folder, and hand it on only if its checksum is right."""

import time
from http import HTTPStatus
from itertools import count
from pathlib import Path

import pooch
import requests

from renbi.errors import RenbiError, notices
from renbi.reading.datasets.movielens import data_folder, mirrored

_TRIES = 8  # with pauses that double, so about two minutes in all
_LONGEST_PAUSE = 300  # seconds, whatever a server asks for
_TIMEOUT = 30  # seconds of silence


def place_of(address: str) -> Path:
    return data_folder() / "downloads" / address.removeprefix("https://")


def download(address: str, sha256: str) -> Path:
    """A file that is already there is kept, so an interrupted run goes on where it stopped."""
    path, url = place_of(address), mirrored(address)
    pooch.get_logger().setLevel("WARNING")
    getter = pooch.HTTPDownloader(timeout=_TIMEOUT)
    for tries in count(1):
        try:
            return Path(pooch.retrieve(url, sha256, path.name, path.parent, downloader=getter))
        except requests.RequestException as error:
            cause = _in_words(error)
            if tries == _TRIES or not _may_pass(error):
                break
            pause = _pause(error, tries)
            notices.info(f"    {cause}; trying {path.name} again in {pause} s")
            time.sleep(pause)
        except ValueError:  # which is how pooch refuses a checksum
            cause = "the file is not the one that the book used, since its SHA-256 differs"
            break
    raise RenbiError(f"cannot fetch {url}: {cause}")


def _may_pass(error: requests.RequestException) -> bool:
    """A busy server or a broken transfer is worth another try. No network at all is not."""
    if error.response is None:
        return isinstance(error, requests.exceptions.ChunkedEncodingError | requests.ReadTimeout)
    status = error.response.status_code
    return status == HTTPStatus.TOO_MANY_REQUESTS or status >= HTTPStatus.INTERNAL_SERVER_ERROR


def _pause(error: requests.RequestException, tries: int) -> int:
    asked = "" if error.response is None else error.response.headers.get("Retry-After", "")
    return min(int(asked) if asked.isdecimal() else 2 ** (tries - 1), _LONGEST_PAUSE)


def _in_words(error: requests.RequestException) -> str:
    if error.response is not None:
        return f"the server answers HTTP {error.response.status_code}"
    if isinstance(error, ValueError):
        return "that is no web address; RENBI_MIRROR should look like http://host/path/"
    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate cannot be trusted"
    return "the transfer broke off" if _may_pass(error) else "there is no connection to the server"

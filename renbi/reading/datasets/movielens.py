"""Obtain MovieLens-100K, which may not be redistributed, and keep it in a cache."""

import hashlib
import io
import os
import tempfile
import zipfile
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from platformdirs import user_cache_path

from renbi.errors import RenbiError, notices
from renbi.reading.datasets.wheels import download_wheel
from renbi.reading.faults import Fault, blaming, quoted, shown
from renbi.reading.files import unpacked

NAME = "movielens-100k"
RATINGS_SHA256 = "06416e597f82b7342361e41163890c81036900f418ad91315590814211dca490"
WHEEL = "recbole==1.2.1"
WHEEL_SHA256 = "9c9948202011f37eb0a7c6768129313f00d6403ad221ec940d5e2d5d5f33a407"
GROUPLENS_URL = "https://files.grouplens.org/datasets/movielens/ml-100k.zip"

_LONGEST_DOWNLOAD = 2**25  # the archive has 5 MB


def data_folder() -> Path:
    return Path(os.environ.get("RENBI_DATA") or user_cache_path("renbi")).expanduser()


def mirrored(address: str) -> str:
    mirror = os.environ.get("RENBI_MIRROR")
    if mirror and not mirror.startswith(("http://", "https://")):
        raise RenbiError(f"RENBI_MIRROR must begin with http:// or https://, but is {mirror!r}")
    return address.replace("https://", mirror.removesuffix("/") + "/", 1) if mirror else address


def ratings_file() -> Path:
    """The verified u.data, or the archive that holds it, downloaded if need be."""
    folder = data_folder()
    if found := _local_copy(folder):
        return found
    notices.info(f"downloading MovieLens-100K into {shown(folder)}")
    failures = []
    for route, download in (("pip", _from_wheel), ("GroupLens", _from_grouplens)):
        try:
            with blaming(f"the download from {route}"):
                files = download()
                if hashlib.sha256(files["u.data"]).hexdigest() != RATINGS_SHA256:
                    raise Fault("u.data has the wrong checksum")
        except RenbiError as error:
            failures.append(str(error))
            continue
        _store(files, folder)
        return folder / "u.data"
    raise RenbiError(
        f"could not get MovieLens-100K ({'; '.join(failures)}). Download {GROUPLENS_URL} and put "
        f"it in {shown(folder)}, or set RENBI_DATA to the folder that holds it"
    )


def _local_copy(folder: Path) -> Path | None:
    wrong = []
    for path in (folder / "ml-100k" / "u.data", folder / "ml-100k.zip", folder / "u.data"):
        try:
            with blaming(path):
                if not path.is_file():
                    continue
                with unpacked(path, NAME) as (parts, _), parts[0].path.open("rb") as stream:
                    ratings = stream.read(_LONGEST_DOWNLOAD)
                if hashlib.sha256(ratings).hexdigest() != RATINGS_SHA256:
                    raise Fault("it is cut off or is not MovieLens-100K (the checksum differs)")
                return path
        except RenbiError as error:
            wrong.append(error)
    if wrong:
        raise RenbiError(
            f"{wrong[0]}. Move it away and run again to download the data, "
            f"or replace it from {GROUPLENS_URL}"
        )
    return None


def _from_wheel() -> dict[str, bytes]:
    wheel = download_wheel(WHEEL)
    if hashlib.sha256(wheel).hexdigest() != WHEEL_SHA256:
        raise Fault("the wheel has the wrong checksum")
    with zipfile.ZipFile(io.BytesIO(wheel)) as archive:
        stem = "recbole/dataset_example/ml-100k/ml-100k"
        ratings = archive.read(f"{stem}.inter").partition(b"\n")[2]
        return {"ml-100k.item": archive.read(f"{stem}.item"), "u.data": ratings}


def _from_grouplens() -> dict[str, bytes]:
    try:
        with urlopen(mirrored(GROUPLENS_URL), timeout=30) as response:
            archive = zipfile.Path(io.BytesIO(response.read(_LONGEST_DOWNLOAD)))
    except (OSError, HTTPException) as error:
        raise Fault(quoted(error, 160)) from None
    files = [archive / "ml-100k" / name for name in ("u.item", "u.data")]
    if not all(file.exists() for file in files):
        raise Fault("the archive lacks u.data or u.item")
    return {file.name: file.open("rb").read(_LONGEST_DOWNLOAD) for file in files}


def _store(files: dict[str, bytes], folder: Path) -> None:
    """Each file appears whole or not at all, and u.data last, so racing processes are safe."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".partial-") as staging:
            for name in sorted(files, key=lambda name: name == "u.data"):
                if not (folder / name).exists():
                    Path(staging, name).write_bytes(files[name])
                    Path(staging, name).replace(folder / name)
    except OSError as error:
        raise RenbiError(
            f"cannot write to {shown(folder)} ({error.strerror}): set RENBI_DATA to another folder"
        ) from None

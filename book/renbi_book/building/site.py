"""Put a finished site in place, without harming the last one or anyone else's files."""

import json
import re
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from renbi.errors import RenbiError
from renbi.runtime import interrupts
from renbi_book import scratch

MANIFEST = ".renbi-files.json"


def files(folder: Path) -> set[str]:
    found = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in found} - {MANIFEST}


def foreign_files(html: Path) -> set[str]:
    """The files in a site that no build put there."""
    try:
        return files(html) - set(json.loads((html / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return files(html)


def write_manifest(html: Path, own: set[str]) -> None:
    (html / MANIFEST).write_text(json.dumps(sorted(own), indent=0), "utf-8")


def remove_leftovers(html: Path) -> None:
    """What a build was working with when it was killed."""
    scratch.sweep(html)
    for folder in html.glob(".renbi-????????/"):  # as version 0.2 named it
        if {path.name for path in folder.iterdir()} <= {"new", "old"}:
            shutil.rmtree(folder)


def _refuse_clashes(html: Path, clashes: set[str]) -> None:
    if clashes:
        raise RenbiError(
            f"{html / min(clashes)} was not made by renbi, and the site would overwrite it; "
            "move it, or choose another --out"
        )


def check_destination(html: Path) -> None:
    """Fail now, not after the chapters have run."""
    if html.exists() and not html.is_dir():
        raise RenbiError(f"{html} is a file; move it, or choose another --out")
    remove_leftovers(html)
    _refuse_clashes(html, foreign_files(html) & {"index.html"})
    folder = html if html.exists() else html.parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch.folder(folder):
            pass
    except OSError as error:
        raise RenbiError(f"cannot write to {folder}: {error.strerror}") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and its like wait until short work, which must not be left half done, is over."""
    received = []
    previous = {
        number: signal.signal(number, lambda own, _: received.append(own))
        for number in interrupts.STOPS
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    for own in received:
        signal.raise_signal(own)


def copy_folder(source: Path, target: Path, ignore: Any = None) -> None:
    try:
        shutil.copytree(source, target, ignore=ignore)
    except shutil.Error as error:  # which lists every file that failed
        cause = re.sub(r"\[\w+ \d+\] |: ['\"].*", "", error.args[0][0][2])
        raise RenbiError(
            f"cannot copy the site into {target.parents[1]} ({cause}), so any earlier one is kept"
        ) from None


def publish(built: Path, html: Path) -> None:
    """Exchange our old files for the new ones, or leave the old site whole.

    The folder itself stays, since it may be a mount point, and so does every file that is not ours.
    """
    remove_leftovers(html)
    foreign = foreign_files(html)
    _refuse_clashes(html, {name for name in foreign if (built / name).exists()})
    outdated = sorted(files(html) - foreign)
    if (html / MANIFEST).exists():
        outdated.append(MANIFEST)
    html.mkdir(parents=True, exist_ok=True)
    with _uninterrupted(), scratch.folder(html) as work:
        new, old = work / "new", work / "old"
        copy_folder(built, new)
        moves = [(html / name, old / name) for name in outdated]
        moves += [(new / name, html / name) for name in [MANIFEST, *sorted(files(new))]]
        begun = []
        try:
            for source, target in moves:
                begun.append((source, target))
                target.parent.mkdir(parents=True, exist_ok=True)
                source.rename(target)
        except BaseException:
            for source, target in reversed(begun):
                if not source.exists():
                    target.rename(source)
            raise
    for name in outdated:
        for folder in Path(name).parents[:-1]:
            with suppress(OSError):  # it still holds files
                (html / folder).rmdir()

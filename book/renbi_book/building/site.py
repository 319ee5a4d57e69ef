"""Put a finished site in the place of the last one, and keep anyone else's files."""

import json
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from renbi.errors import RenbiError

MANIFEST = ".renbi-files.json"


def files(folder: Path) -> set[str]:
    found = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in found} - {MANIFEST}


def _own_files(html: Path) -> set[str]:
    """Those that a build has put there."""
    try:
        return files(html) & set(json.loads((html / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return set()


def _refuse_clashes(html: Path, names: set[str]) -> None:
    if clashes := names & (files(html) - _own_files(html)):
        raise RenbiError(
            f"{html / min(clashes)} was not made by renbi, and the site would overwrite it; "
            "move it, or build into another folder"
        )


def check_destination(html: Path) -> None:
    """Fail now, not after the chapters have run."""
    if html.exists() and not html.is_dir():
        raise RenbiError(f"{html} is a file; move it, or build into another folder")
    _refuse_clashes(html, {"index.html"})
    html.parent.mkdir(parents=True, exist_ok=True)
    for folder in (html.parent, html):
        if folder.exists() and not os.access(folder, os.W_OK):
            raise RenbiError(f"cannot write to {folder}")


def publish(draft: Path, html: Path) -> None:
    """Move the draft's files over. The folder itself stays, since it may be a mount point."""
    new, old = files(draft), _own_files(html)
    _refuse_clashes(html, new)
    html.mkdir(exist_ok=True)
    _write_manifest(html, old | new)  # so that the next build can finish this, if it is killed
    for name in old - new:
        (html / name).unlink()
        for folder in Path(name).parents[:-1]:
            with suppress(OSError):  # it still holds files
                (html / folder).rmdir()
    for name in new:
        (html / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(draft / name, html / name)
    _write_manifest(html, new)


def _write_manifest(html: Path, names: Iterable[str]) -> None:
    draft = html / f"{MANIFEST}.part"
    draft.write_text(json.dumps(sorted(names), indent=0), "utf-8")
    draft.replace(html / MANIFEST)

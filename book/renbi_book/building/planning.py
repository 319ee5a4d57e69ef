"""What a build is asked to do, checked before anything runs."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from renbi.errors import RenbiError, notices
from renbi.runtime import memory
from renbi.runtime.cores import threads
from renbi_book.inputs import contents
from renbi_book.inputs.study import Study
from renbi_book.parameters import DATA_PARAMETERS, PARAMETERS, in_books_terms, nearest

_FEWEST_LINKS = 5
_CHAPTER_BYTES = 700e6  # the most that one takes on MovieLens-100K
_LINKS_IN_MEMORY = 4_000_000  # chapters run side by side while their data adds up to less


@dataclass(frozen=True)
class Plan:
    chosen: set[str]  # chapters
    given: dict[str, Any]  # the book's parameters
    shown: dict[str, Any]  # the same, as a page may show them
    own_parameters: dict[str, str]  # those that only some page declares
    at_once: int
    force: bool


def plan(root: Path, names: Sequence[str], given: Mapping[str, Any], force: bool = False) -> Plan:
    chapters = contents.chapters(root)
    chosen = {_named(typed, chapters) for typed in names} or set(chapters)
    own = {name: str(value) for name, value in given.items() if name not in PARAMETERS}
    declared = [name for notebook in chapters.values() for name in contents.declared(notebook)]
    for unknown in own.keys() - declared:
        raise nearest("parameter", unknown, dict.fromkeys([*PARAMETERS, *declared]))
    study = Study(**{name: value for name, value in given.items() if name not in own})
    with _advice_in_books_terms():
        _check_data(study)
    shown = {name: study.public_parameters[name] for name in study.given}
    return Plan(chosen, study.given, shown, own, _at_once(study), force)


def _named(typed: str, chapters: Collection[str]) -> str:
    """The chapter that this is the name or the file of."""
    if contents.name_of(typed) in chapters:
        return contents.name_of(typed)
    for chapter in sorted(chapters, key=len):
        if Path(chapter).name == Path(typed).stem:
            return chapter
    raise nearest("chapter", Path(typed).stem, chapters)


@contextmanager
def _advice_in_books_terms() -> Iterator[None]:
    def reword(notice: logging.LogRecord) -> bool:
        notice.msg, notice.args = in_books_terms(notice.getMessage()), ()
        return True

    notices.addFilter(reword)
    try:
        yield
    except RenbiError as error:
        raise RenbiError(in_books_terms(str(error))) from None
    finally:
        notices.removeFilter(reword)


def _check_data(study: Study) -> None:
    """Refuse bad data before any chapter runs."""
    for name in DATA_PARAMETERS:
        source = study.parameters[name]
        if source == "-" or (source and Path(source).is_fifo()):
            raise RenbiError(f"each chapter reads {name} anew, so it must be a file, not a pipe")
    for data in filter(None, (study, study.live_netflix)):
        users, items, links = data.size.values()
        if min(users, items) < 2 or data.parts[0][0].links.nnz < _FEWEST_LINKS:
            raise RenbiError(
                f"{data.label} has {users} users, {items} items and {links} links; the book "
                f"needs 2 users, 2 items and {_FEWEST_LINKS} training links"
            )
    study.example_user(study.network)


def _at_once(study: Study) -> int:
    links = sum(data.size["links"] for data in (study, study.live_netflix) if data)
    fitting = int(memory.budget() / _CHAPTER_BYTES)
    return max(min(threads(), _LINKS_IN_MEMORY // links + 1, fitting), 1)

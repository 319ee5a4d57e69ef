"""`renbi data` and `renbi records`."""

from collections.abc import Collection, Sequence

from renbi.errors import RenbiError, notices
from renbi.reading.datasets.movielens import data_folder
from renbi_book.inputs import fetching
from renbi_book.inputs.downloading import Blocked
from renbi_book.inputs.sets import SETS
from renbi_book.parameters import nearest


def data(names: Sequence[str]) -> None:
    """Fetch and prepare these sets, or all."""
    _require_known(names, SETS)
    _refuse_failed(_fetch(list(dict.fromkeys(names or SETS))))


def records(names: Sequence[str]) -> None:
    """Make records again. Each name is a set or an experiment."""
    from renbi_book.building import recorder  # which brings Jupyter

    experiments = {name for own in SETS.values() for name in own.records}
    _require_known(names, [*SETS, *sorted(experiments)])
    keys = [name for name in names if name in SETS] or list(SETS)
    wanted = recorder.planned(keys, [name for name in names if name in experiments])
    failed = _fetch(list(wanted))
    for key in failed:
        del wanted[key]
    copies = {key: str(SETS[key].place) if SETS[key].file else key for key in wanted}
    recorder.record(wanted, copies)
    _refuse_failed(failed)


def _fetch(keys: Sequence[str]) -> list[str]:
    """Print the path of each set that is ready, and return those that failed."""
    notices.info(f"{fetching.TERMS}\nThey go into {data_folder()}.")
    failed = []
    for number, key in enumerate(keys, 1):
        notices.info(f"[{number}/{len(keys)}] {key}. Credit: {SETS[key].credit}")
        try:
            rows = sum(len(part.users) for part in fetching.obtain(key))
        except Blocked:
            raise
        except RenbiError as error:
            notices.error(f"    {error}")
            failed.append(key)
        else:
            notices.info(f"    ready: {rows:,} rows, whose links are right")
            print(SETS[key].place if SETS[key].file else key, flush=True)
    return failed


def _refuse_failed(failed: Sequence[str]) -> None:
    if failed:
        raise RenbiError(f"could not get {', '.join(failed)}; the causes are above")


def _require_known(names: Sequence[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise nearest("name", name, known)

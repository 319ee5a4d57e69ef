"""`make data` and `make records`."""

import argparse
import logging
import sys
from collections.abc import Collection, Sequence

from renbi.errors import RenbiError, notices
from renbi.reading.datasets import movielens
from renbi.runtime import interrupts
from renbi_book.inputs import fetching
from renbi_book.inputs.plans import PLANS
from renbi_book.parameters import nearest


def data(names: Sequence[str]) -> list[str]:
    """Fetch and prepare these sets, or all. Returns those that failed."""
    _require_known(names, PLANS)
    keys = list(dict.fromkeys(names or PLANS))
    notices.info(f"{fetching.TERMS}\nThey go into {movielens.data_folder()}.")
    failed = []
    for number, key in enumerate(keys, 1):
        notices.info(f"[{number}/{len(keys)}] {key}. Credit: {fetching.SOURCES[key]['credit']}")
        try:
            rows = sum(len(part.users) for part in fetching.obtain(key))
            notices.info(f"    ready: {rows:,} rows, whose links are right")
        except RenbiError as error:
            notices.error(f"    {error}")
            failed.append(key)
    return failed


def records(names: Sequence[str]) -> list[str]:
    """Make records again. Each name is a set or an experiment. Returns the sets that failed."""
    from renbi_book.building import recorder  # which brings Jupyter

    experiments = {name for plan in PLANS.values() for name in plan.experiments}
    _require_known(names, [*PLANS, *sorted(experiments)])
    only = [name for name in names if name in experiments]
    keys = [name for name in names if name in PLANS] or list(PLANS)
    recorder.require_planned(keys, only)
    keys = [key for key in keys if not only or set(only) & set(PLANS[key].experiments)]
    failed = data(keys)
    if ready := [key for key in keys if key not in failed]:
        planned = {name for key in ready for name in PLANS[key].experiments}
        paths = recorder.all_in(movielens.data_folder())
        recorder.record({key: paths[key] for key in ready}, [n for n in only if n in planned])
    return failed


def _require_known(names: Sequence[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise nearest("name", name, known)


def main(argv: Sequence[str] | None = None) -> int:
    commands = {"data": data, "records": records}
    parser = argparse.ArgumentParser(description="Fetch the data sets, or make the records again.")
    parser.add_argument("command", choices=commands)
    parser.add_argument("names", nargs="*", help="sets, and for records experiments (default: all)")
    arguments = parser.parse_args(argv)
    handler = logging.StreamHandler(sys.stderr)
    notices.addHandler(handler)
    notices.setLevel(logging.INFO)
    try:
        with interrupts.watched():
            if failed := commands[arguments.command](arguments.names):
                raise RenbiError(f"could not get {', '.join(failed)}; the causes are above")
    except (RenbiError, OSError) as error:
        notices.error(str(error))
        return 2
    except KeyboardInterrupt:
        notices.error("interrupted; the same command goes on from here")
        return 130
    finally:
        notices.removeHandler(handler)
    return 0


if __name__ == "__main__":
    sys.exit(main())

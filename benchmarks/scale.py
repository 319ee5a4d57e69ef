"""Time and peak memory on synthetic networks. A large job gets a process of its own."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv
from scipy.sparse import save_npz

import renbi
from benchmarks.speed import installed, our_lists, truncated_p3alpha
from benchmarks.timing import in_fresh_process, timed
from renbi.network import adjacency
from renbi.runtime.blocks import slices

Row = dict[str, Any]
RECOMMEND = "recommend --method re-nbi -n 50 --format csv"
_AT_HOME = 0.8  # of a user's purchases, in a shop with departments


class Shape(NamedTuple):
    users: int
    objects: int
    links: int
    activity_sigma: float = 1.0  # of the logarithm
    appeal_sigma: float = 1.5
    departments: int = 1


SHOP = Shape(500_000, 60_000, 5_000_000)
SMALLER_SHOPS = [
    Shape(15_000, 10_000, 150_000),
    Shape(50_000, 20_000, 500_000),
    Shape(150_000, 35_000, 1_500_000),
]
LENGTHS_SHOP = Shape(40_000, 20_000, 400_000)
LENGTHS = (256, 257, 500, 1000)
LENGTH_BESIDE_SIMILARIPY = 500


def growth() -> Iterator[Row]:
    for shape in [*SMALLER_SHOPS, SHOP]:
        yield from _beside_similaripy(shape)


def lengths() -> Iterator[Row]:
    """NBI with long lists: to serve everybody, and to evaluate."""
    users, items = np.hstack(list(draw_links(LENGTHS_SHOP)))
    shop = renbi.load(adjacency(users, items, LENGTHS_SHOP[:2]))
    train, probe = renbi.split(shop)
    model = renbi.NBI().fit(train)
    jobs = {
        "lists": lambda length: our_lists(renbi.NBI(), shop, length).shape,
        "similaripy": lambda length: truncated_p3alpha(shop, length).shape,
        "evaluation": lambda length: renbi.evaluate(model, probe, length),
    }
    cases = [("lists", length) for length in LENGTHS]
    if installed("similaripy"):
        cases.append(("similaripy", LENGTH_BESIDE_SIMILARIPY))
    cases += [("evaluation", length) for length in LENGTHS]
    times = timed(*(partial(jobs[job], length) for job, length in cases))
    for (job, length), (seconds, _) in zip(cases, times, strict=True):
        yield {**LENGTHS_SHOP._asdict(), "job": job, "length": length, "seconds": seconds}


def departments() -> Iterator[Row]:
    return _beside_similaripy(SHOP._replace(departments=200))


def tuning() -> Iterator[Row]:
    yield _command("The shop", SHOP, "tune --metric ndcg --length 20 --runs 1")


def catalogues() -> Iterator[Row]:
    yield _command("A wide catalogue", Shape(20_000, 500_000, 2_000_000, 1.2, 2), RECOMMEND)
    yield _command("A narrow catalogue", Shape(50_000, 2_000, 2_500_000, 1.2, 2), RECOMMEND)


def netflix() -> Iterator[Row]:
    yield _command("Netflix's shape", Shape(480_189, 17_770, 100_000_000, 1.2, 2), RECOMMEND)


def _beside_similaripy(shape: Shape) -> Iterator[Row]:
    users, items = np.hstack(list(draw_links(shape)))
    with TemporaryDirectory() as folder:
        path = Path(folder, "links.npz")
        save_npz(path, adjacency(users, items, shape[:2]), compressed=False)
        for method in ("NBI", "similaripy", "RENBI"):
            yield {**shape._asdict(), "method": method, **in_fresh_process("lists", method, path)}


def _command(name: str, shape: Shape, command: str) -> Row:
    """A whole command, from reading a CSV file to writing the result."""
    with TemporaryDirectory() as folder:
        write_links(source := Path(folder, "synthetic.csv"), shape)
        cost = in_fresh_process(*command.split(), source, "--output", Path(folder, "output"))
    return {"network": name, **shape._asdict(), "command": command, **cost}


def write_links(path: Path, shape: Shape) -> None:
    schema = pa.schema({"user": pa.int64(), "item": pa.int64()})
    with csv.CSVWriter(path, schema) as writer:
        for pairs in draw_links(shape):
            writer.write_table(pa.table(list(pairs), schema=schema))


def draw_links(shape: Shape) -> Iterator[np.ndarray]:
    """Distinct links, as a row of users over a row of objects, some users at a time.

    Activity and appeal are log-normal, and every user and object has at least one link.
    """
    users, items, links = shape[:3]
    random = np.random.default_rng(0)
    activity = random.lognormal(0, shape.activity_sigma, users)
    appeal = random.lognormal(0, shape.appeal_sigma, items)
    appeal = appeal.cumsum() / appeal.sum()
    homes = random.integers(0, shape.departments, users)
    # A department is a range of the summed appeal, and its objects get scattered ids.
    ids = random.permutation(items)
    totals = np.round(np.r_[0, activity.cumsum()] / activity.sum() * links).astype(int)
    cover = np.arange(max(users, items))
    for block in slices(users, 20_000):
        own = np.arange(block.start, block.stop)
        covered = cover[np.isin(cover % users, own)]
        keys = (covered % users) * items + covered % items
        chance = activity[block] / activity[block].sum()
        while missing := totals[block.stop] - totals[block.start] - len(keys):
            who = own.repeat(random.multinomial(missing, chance))
            places = random.random(missing)
            if shape.departments > 1:
                at_home = random.random(missing) < _AT_HOME
                places[at_home] = (homes[who] + places)[at_home] / shape.departments
            drawn = who * items + ids[appeal.searchsorted(places).clip(max=items - 1)]
            keys = np.sort(np.r_[keys, drawn], kind="stable")
            keys = keys[np.r_[True, keys[1:] != keys[:-1]]]
        yield np.array(np.divmod(keys, items))

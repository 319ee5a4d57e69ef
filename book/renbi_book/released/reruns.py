"""What 33482e1's summaries read, with the two experiments in time that no chapter has now."""

import numpy as np
import pandas as pd

from renbi import RenbiError, compare, split, splits, sweep, tune
from renbi_book.inputs.sampling import only_links
from renbi_book.inputs.study import Study
from renbi_book.rivals import RecentPopularity, tune_rival
from renbi_book.saved.sharing import result  # noqa: F401


def result_in_time(experiment: str, study: Study) -> pd.DataFrame | None:
    run = {"curves_in_time": _curves_in_time, "race": _race}[experiment]
    try:
        return run(study, *(study.parameters[name] for name in ("runs", "probe_fraction", "seed")))
    except RenbiError:
        return None


def _curves_in_time(study: Study, runs: int, share: float, seed: int) -> pd.DataFrame:
    cuts = splits(study.network, runs, share, seed, by="time")
    control, old_objects = [], []
    for past, future in cuts:
        train, probe = split(past, share, seed)
        control.append((train, only_links(probe, users=future.user_degrees > 0)))
        old_objects.append((past, only_links(future, objects=past.item_degrees > 0)))
    probes = {
        "random": study.parts,
        "latest": splits(study.network, 1, share, seed, by="latest"),
        "future": cuts,
        "control": control,
        "old objects": old_objects,
    }
    return pd.concat(
        sweep(train, probe, sorted({0, *study.parameters["a_grid"]})).assign(
            probe=name, split=n, users=np.count_nonzero(probe.user_degrees)
        )
        for name, parts in probes.items()
        for n, (train, probe) in enumerate(parts)
    )


def _race(study: Study, runs: int, share: float, seed: int) -> pd.DataFrame:
    tables = []
    for by, count in (("latest", 1), ("time", runs)):
        for n, (train, probe) in enumerate(splits(study.network, count, share, seed, by)):
            aim = ("ndcg", 20, by)
            models = {
                "NBI": tune(train, "nbi", *aim, seed=seed).model,
                "Recent popularity": tune_rival(RecentPopularity(), train, by, seed),
                "Recent without W²": tune(train, "recent", *aim, seed=seed, fixed={"a": 0}).model,
                "Recent": tune(train, "recent", *aim, seed=seed).model,
                "Recent spectral": tune(train, "recent-spectral", *aim, seed=seed).model,
            }
            tables.append(compare(models, [(train, probe)], 20).assign(split=n, by=by))
    return pd.concat(tables, ignore_index=True)

"""Table 1, and how it compares with the paper's."""

from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from renbi.models import METHODS, PAPER_METHODS
from renbi.models.base import Model
from renbi_book import paper
from renbi_book.inputs.study import Study
from renbi_book.judging import rule
from renbi_book.showing import metrics, page
from renbi_book.showing.metrics import at, averaged, by_method, wins
from renbi_book.wording import literal, moves, some_of, spread


def _papers_rows(study: Study, methods: Mapping[str, Model]) -> pd.DataFrame:
    """The rows of the paper's table that this run repeats."""
    if not study.follows_paper or study.length != paper.PRINTED["length"]:
        return paper.TABLE_1[:0]
    defaults = [METHODS[name]() for name in PAPER_METHODS]  # which are the paper's settings
    return paper.TABLE_1.loc[[m.label for m in defaults if _is_same(methods.get(m.label), m)]]


def _is_same(model: Model | None, other: Model) -> bool:
    return isinstance(model, type(other)) and asdict(model) == asdict(other)


def table(study: Study, rows: pd.DataFrame, methods: Mapping[str, Model]) -> None:
    name = study.name_of(rows.attrs.get("size"))
    is_own = name == study.name
    if is_own:
        study.save("table_1", rows)
    settings = "".join(
        f", {symbol} = {getattr(methods[label], name):g}"
        for label, name, symbol in (("RE-NBI", "a", "a"), ("Heter-NBI", "beta", "β"))
        if hasattr(methods.get(label), name)
    )
    page.table(
        by_method(rows, beside=_papers_rows(study, methods) if is_own else None),
        f"Table 1. Results on {name}, with L = {study.length}{settings}. {averaged(rows)}. "
        "The best of each column is in bold.",
        "table-1",
        rows,
    )
    if {"NBI", "Heter-NBI", "RE-NBI"} <= methods.keys():
        nbi, re_nbi = (at(rows, method=method) for method in ("NBI", "RE-NBI"))
        page.write(
            f"RE-NBI is ahead of NBI on {wins(rows, 'RE-NBI', 'NBI')}, and ahead of Heter-NBI on "
            f"{wins(rows, 'RE-NBI', 'Heter-NBI')}. From NBI to RE-NBI the ranking score "
            f"{moves(nbi.mean(), re_nbi.mean(), 3)}, and RE-NBI's is the better on "
            f"{some_of((re_nbi < nbi).sum(), len(nbi), 'split')}."
        )


def by_hand(study: Study, score: float) -> None:
    page.write(f"Both give {score:.4f} on {literal(study.compact.name)}.")


def match(study: Study, rows: pd.DataFrame, methods: Mapping[str, Model]) -> None:
    printed = _papers_rows(study, methods)
    if printed.empty:
        page.write("This run's data or settings are not the paper's, so its values do not compare.")
        return
    ours = rows.groupby("method")[list(printed)].mean().loc[printed.index]
    gaps = (ours / printed - 1).abs().stack()
    if rows["split"].nunique() < rule.ENOUGH_SPLITS:
        page.write(
            f"The median gap from the paper's values is {gaps.median():.1%}. With fewer than five "
            "splits we call no gap real: so few can agree by luck, and then they understate how "
            "far chance moves a cell."
        )
        return
    verdicts = printed.apply(lambda row: rule.on_cells(rows, row.name, row), axis=1).stack()
    differing = verdicts.index[verdicts == rule.DIFFERS]
    lines = [
        f"- {literal(method)}'s {metrics.name(metric)} is "
        f"{ours.loc[method, metric]:.{metrics.MEASURES[metric][1]}f}, where the paper prints "
        f"{metrics.printed(metric, printed.loc[method, metric])}: a gap of "
        f"{gaps[method, metric]:.1%}."
        for method, metric in differing
    ]
    page.write(
        "Chance and rounding explain the gaps in "
        f"{some_of(len(gaps) - len(lines), len(gaps), 'cell')} that we can compare"
        + (". They do not explain the rest:" if lines else "."),
        "\n".join(lines),
    )


def ucf(study: Study, without_zeros: pd.DataFrame) -> None:
    study.save("ucf_without_zeros", without_zeros)
    ours, printed = at(without_zeros), paper.TABLE_1.loc["UCF", "ranking_score"]
    words = f"Read that way, UCF scores {spread(ours)} on {literal(study.compact.name)}."
    verdict = rule.on_value(ours, printed, rule.last_digit("ranking_score"))
    if study.follows_paper and verdict == rule.REPLICATES:
        words += (
            f" That matches the paper's {printed}, and changes no list. So the paper **probably** "
            "used the shorter queue for UCF alone, which makes UCF look worse than it is."
        )
    elif study.follows_paper and verdict == rule.DIFFERS:
        words += f" That does not match the paper's {printed} either."
    elif study.follows_paper:
        words += f" The paper has {printed}, but it takes five splits to judge a match."
    page.write(words)

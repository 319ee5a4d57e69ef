"""The plain module's source, and how the reader's own method fares."""

import inspect
from collections.abc import Mapping

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from renbi import Network, plain
from renbi_book.inputs.study import Study
from renbi_book.showing import page
from renbi_book.showing.metrics import averaged, by_method
from renbi_book.wording import literal


def _name(study: Study, network: Network) -> str:
    return study.name_of([*network.links.shape, network.links.nnz])


def plain_source() -> None:
    source = inspect.getsource(plain)
    # Not `page.write`, whose true minus signs would spoil the code for copying.
    display({"text/markdown": f"```python\n{source}```", "text/plain": source}, raw=True)


def choice(study: Study, scores: pd.Series, network: Network) -> None:
    page.write(
        f"On the first split of {literal(_name(study, network))}, the validation links choose "
        f"the value {literal(scores.idxmin())}, whose ranking score on them is {scores.min():.4f}."
    )


def table(study: Study, rows: pd.DataFrame, length: int) -> None:
    name = study.name_of(rows.attrs.get("size"))
    page.table(
        by_method(rows),
        f"Table 1 with a new row. Results on {name}, with L = {length}. "
        f"{averaged(rows)}. The best of each column is in bold.",
        "your-table",
        rows,
    )


def leads(
    study: Study,
    by_rival: Mapping[str, pd.DataFrame],
    figure: Figure,
    network: Network,
) -> None:
    bars = (
        "Bars are 95% intervals, paired by split. One that crosses the line could be chance."
        if len(study.seeds) > 1
        else "One split gives no intervals."
    )
    page.figure(
        [figure],
        f"The new method's lead on each metric. The data is {_name(study, network)}. {bars}",
        "leads",
        "A point for each metric and rival, beside a line at zero.",
        pd.concat(by_rival, names=["rival", "metric"]).reset_index(),
    )

"""The command line's grammar."""

import argparse
import re
import textwrap
from typing import Any

from renbi import __version__


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # No abbreviations: a later flag could make one ambiguous.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # also -1e-3 and -1:0:0.1

    def format_help(self) -> str:
        text = super().format_help()
        if "--method" not in self._option_string_actions:
            return text
        from renbi.models import METHODS  # loads Numba, for which no other help should wait

        names = textwrap.fill(", ".join(METHODS), 76, break_on_hyphens=False)
        return f"{text}\nmethods:\n{textwrap.indent(names, '  ')}\n"


def parser() -> argparse.ArgumentParser:
    root = _Parser(prog="renbi", description="Recommend by network-based inference.")
    root.add_argument("--version", action="version", version=f"renbi {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary.capitalize() + ".")

    book = command("book", "run the book's notebooks and render the site")
    book.add_argument("chapters", nargs="*", metavar="CHAPTER", help="run only these chapters")
    _pairs(book, "set a book parameter, such as -p dataset my.csv")
    book.add_argument("--out", default="_build", metavar="DIR", help="the site goes to DIR/html")
    book.add_argument(
        "--force", action="store_true", help="run every chosen chapter, whatever is kept"
    )

    data = command("data", "fetch the book's data sets, and print their paths")
    data.add_argument("names", nargs="*", metavar="SET", help="such as steam (default: all)")

    records = command("records", "make the book's recorded results again")
    records.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="sets or experiments (default: all)",
    )

    evaluate = command("evaluate", "measure methods on hidden links")
    _protocol(evaluate, "the paper's six")
    _parameters(evaluate)
    _data(evaluate)

    recommend = command("recommend", "list the best items for users")
    add = recommend.add_argument
    add("--user", action="append", metavar="ID", help="repeatable (default: every user)")
    add("--liked", action="append", metavar="ITEM", help="repeatable: a newcomer's ids or titles")
    add("--only", metavar="FILE", help="recommend only these items: one id or title a line")
    add("--exclude", metavar="FILE", help="never recommend these items: one id or title a line")
    add(
        "--include-rated",
        action="store_true",
        help="also offer what a user rated below the threshold, or sent back",
    )
    add("-n", type=int, default=10, help="items per user (default: 10)")
    add(
        "--method",
        metavar="M",
        help="auto, which tests and tunes for you, or one of the methods below (default: auto, "
        "but re-nbi if a parameter is given)",
    )
    add("--explain", action="store_true", help="give the reasons for each item")
    _parameters(recommend)
    _data(recommend)

    tune = command("tune", "choose parameters on validation links, then measure the choice")
    _protocol(tune, "re-nbi")
    tune.add_argument(
        "--metric",
        choices=["ranking_score", "precision", "recall", "ndcg"],
        help="what to aim at, on lists of --length (default: ranking_score)",
    )
    tune.add_argument(
        "--trials", type=int, metavar="N", help="settings to try (usually 10 for each parameter)"
    )
    _data(tune)
    return root


def _pairs(command: argparse.ArgumentParser, summary: str) -> None:
    command.add_argument(
        "-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help=summary
    )


def _protocol(command: argparse.ArgumentParser, methods: str) -> None:
    add = command.add_argument
    add("--probe", metavar="FILE", help="hidden links (default: a tenth of SOURCE)")
    add("--probe-fraction", type=float, metavar="X", help="the share to hide (default: 0.1)")
    add(
        "--split",
        choices=["random", "time", "latest"],
        help="hide random links, all after one time, or each user's latest (default: random, "
        "but time to tune a method that uses times)",
    )
    add(
        "--method", action="append", metavar="M", help=f"repeatable; see below (default: {methods})"
    )
    add("--length", type=int, default=50, metavar="L", help="list length (default: 50)")
    add("--runs", type=int, metavar="N", help="splits (default: up to 5, or 1 with --probe)")
    add("--seed", type=int, default=0, metavar="S", help="the first split's seed (default: 0)")


def _parameters(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("-a", metavar="X", help="the weight of W² (re-nbi's default: -0.75)")
    add("-b", metavar="X", help="the weight of W³ (default: 0)")
    add("--beta", metavar="X", help="the degree exponent (heter-nbi's default: -0.8)")
    _pairs(command, "set any parameter of the method, such as -p gamma -0.5")


def _data(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "source", metavar="SOURCE", help="movielens-100k, a file, a folder, or - for standard input"
    )
    add("--format", choices=["table", "csv", "json"], help="default: by FILE's ending, or table")
    add("--output", metavar="FILE", help="write here, such as lists.csv or lists.parquet")
    add("--scheduler", metavar="ADDRESS", help="spread the work over this Dask cluster")
    add = command.add_argument_group("reading SOURCE").add_argument
    add("--min-rating", type=float, metavar="X", help="the lowest rating that makes a link")
    add(
        "--all-rows",
        action="store_true",
        help="keep cancelled orders, returns, placeholders, guests and fees",
    )
    add("--layout", choices=["rows", "lists", "baskets", "matrix"], help="what a line holds")
    add("--item-separator", metavar="TEXT", help="what separates several items in one cell")
    for role in ("user", "item", "rating", "time"):
        add(f"--{role}-column", metavar="NAME", help="a name, or a number from 1")
    add("--title-column", metavar="NAME", help="the items' titles, or none")
    add(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="keep only such rows, or drop them with !=; repeatable",
    )
    add("--time-format", metavar="PATTERN", help="as for strptime, such as %%d/%%m/%%Y")
    add("--missing", metavar="TEXT", help="a cell that means no entry, such as 99")
    add("--delimiter", metavar="TEXT", help="what separates the fields")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    add("--skip-lines", type=int, metavar="N", help="lines above the table")
    add("--decimal", metavar="MARK", help="the ratings' decimal mark")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")

"""Whole builds, which take minutes each."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

from renbi_book.inputs import sources
from renbi_book.judging.verdicts import CLAIMS

pytestmark = pytest.mark.slow


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


@pytest.mark.parametrize(
    "source", [sources.ROOT, f"git+{sources.ROOT.as_uri()}"], ids=["folder", "git"]
)
def test_an_installed_wheel_builds_the_book_for_a_small_hostile_file(source, shop, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, source)
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", "--no-deps", *tmp_path.glob("*.whl"))
    # Borrow the dependencies. A path file is not followed further, so the checkout stays unseen.
    (packages,) = (tmp_path / "env/lib").glob("*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(python, "-m", "renbi", "book", "-p", "dataset", shop.name, "-p", "runs", 1, cwd=tmp_path)

    html = tmp_path / "_build/html"
    table = (html / "book/table1.html").read_text("utf-8")
    assert "shop <span>&#36;</span>1 &lt;i&gt;.csv, which is not the paper" in table
    assert "<small>paper" not in table
    assert "they had runs = 5" in (html / "book/netflix.html").read_text("utf-8")
    checks = ["-m", "site", "-k", "loads_whole or every_figure"]
    environment = os.environ | {"RENBI_SITE": str(html)}
    run(sys.executable, "-m", "pytest", *checks, cwd=sources.ROOT, env=environment)


def without_timings(path):
    """Times differ from run to run, and with two splits so may the verdict that rests on them."""
    rows = pd.read_csv(path).filter(regex="^(?!.*[Ss]econds)")
    for column in rows.columns.intersection(["check", "Check"]):
        rows = rows[~rows[column].str.contains("seconds")]
    if "The paper claims" in rows:
        rows = rows[rows["The paper claims"] != CLAIMS["lda time"]]
    return rows.reset_index(drop=True)


def test_both_routes_follow_a_readers_edits_and_give_the_same_values(tmp_path):
    root = tmp_path / "source"
    for name in ("book", "data"):
        shutil.copytree(sources.ROOT / name, root / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(sources.ROOT / name, root)

    def edit(chapter, pattern, new):
        path = root / "book" / f"{chapter}.md"
        text, count = re.subn(pattern, new, path.read_text("utf-8"))
        assert count, "the chapter has changed, so this test needs another place to edit"
        path.write_text(text, "utf-8")

    for path in (root / "book").glob("*.md"):  # which halves the time
        path.write_text(path.read_text("utf-8").replace("runs = 5 ", "runs = 2 "), "utf-8")
    calls = tmp_path / "calls"
    edit("table1", r"rows = table_1\(", r'methods["RE-NBI"].a = 0.5\n%time rows = table_1(')
    edit("table1", r"def table_1.*\n", rf'\g<0>    open({str(calls)!r}, "a").write("x")\n')
    edit("time", r"\brace(?= =|,)", "contest")

    plain, ours = tmp_path / "plain/_build", tmp_path / "ours"
    options = {"env": os.environ | {"PYTHONPATH": str(root / "book")}, "cwd": root}
    jupyter_book = Path(sys.executable).with_name("jupyter-book")
    run(jupyter_book, "build", root, "-W", "--path-output", plain.parent, **options)
    assert calls.read_text() == "x"
    run(sys.executable, "-m", "renbi", "book", "--out", ours, **options)
    assert calls.read_text() == "xx"

    results = [plain / "html/_results", ours / "html/_results"]
    names = [
        sorted(path.relative_to(folder) for path in folder.rglob("*.csv")) for folder in results
    ]
    assert names[0] == names[1] != []
    for name in names[0]:
        one, other = (without_timings(folder / name) for folder in results)
        pd.testing.assert_frame_equal(one, other, obj=str(name))
    claims = pd.read_csv(results[0] / "index/claims.csv", index_col=0)
    assert "At worst" in claims.filter(like="all five metrics", axis=0)["We found"].item()
    for summary in ("index", "verdicts"):
        assert "only two splits" in (ours / f"html/book/{summary}.html").read_text("utf-8")
    assert "After one cut in" in (ours / "html/book/time.html").read_text("utf-8")

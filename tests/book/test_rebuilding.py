"""What a rebuild runs and what it keeps, on a book of two small chapters and a summary."""

import json
import logging
import re
import shutil
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from notebooks import write_chapter

import renbi
from renbi_book.building import build, site
from renbi_book.inputs import sources
from renbi_book.inputs.study import Study
from renbi_book.saved import cache, running, sharing

pytestmark = pytest.mark.notebooks

ALL = ["index", "table1", "netflix"]
PRESENTER = """from renbi_book.showing import page

def table(study, rows):
    study.save("table_1", rows)
    page.write(f"The table has {rows['a'].item()}.")
"""
TABLE_1 = """import pandas as pd
import my_method
from renbi_book.chapters import table1 as show
from renbi_book.showing import page
%time rows = pd.DataFrame({"a": [a * damping]})
show.table(page.check(globals()), rows)"""
NETFLIX = """from renbi_book.data import sample
def table(network): return network
sample("netflix-1001").read_record(table);"""
INDEX = """from renbi_book.inputs.study import Study
from renbi_book.saved.sharing import result
study = Study.of(globals())
print("The summary has", result("table_1", study)["a"].item())
result("table", study.sample("netflix-1001"));"""


class Book:
    def __init__(self, folder):
        self.root, self.out, self.data = folder / "source", folder / "out", folder / "log.csv"

    def build(self, *chapters, force=False, **given):
        """The chapters that ran, and the log."""
        lines = []
        handler, logger = logging.Handler(), logging.getLogger("renbi")
        handler.emit = lambda record: lines.append(record.getMessage())
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(logger, "handlers", [handler])
            logger.setLevel(logging.INFO)
            try:
                build.build(chapters, {"dataset": self.data, **given}, self.out, force)
            finally:
                logger.setLevel(logging.NOTSET)
        said = "\n".join(lines)
        return re.findall(r"running (\w+)$", said, re.MULTILINE), said

    def outdated(self, **given):
        study = Study(dataset=self.data, **given)
        kept = cache.Cache(self.out / cache.FOLDER_NAME)
        return [name for name in ALL if not kept.stamp(kept.run_of(name, study.given))]

    def page(self, name):
        return (self.out / "html" / f"{name}.ipynb").read_text("utf-8")

    @contextmanager
    def edited(self, name, old, new):
        path = self.root / name
        text = path.read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), "utf-8")
        try:
            yield
        finally:
            path.write_text(text, "utf-8")


def without_sphinx(stage, _):
    site.write_manifest(stage / "book", site.files(stage / "book"))
    return stage / "book"


@pytest.fixture(scope="module")
def built(tmp_path_factory, common):
    book = Book(tmp_path_factory.mktemp("book"))
    root, package = book.root, book.root / "book/renbi_book"
    shutil.copytree(sources.PACKAGE, package)
    shutil.copytree(sources.DATA, root / "data")
    shutil.copy(sources.ROOT / "_config.yml", root)
    shutil.copy(common / "log.csv", book.data)
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\n"
        "parts:\n- chapters:\n  - file: book/table1\n  - file: book/netflix"
    )
    (package / "chapters/table1.py").write_text(PRESENTER)
    (root / "book/my_method.py").write_text("POWER = 1")
    parameters = "dataset = 'movielens-100k'\na = -0.75"
    write_chapter(root, "index", parameters, INDEX)
    write_chapter(root, "table1", f"{parameters}\ndamping = 1", TABLE_1)
    write_chapter(root, "netflix", "runs = 5", NETFLIX)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(root / "book"), prepend=":")
        for name, path in {"ROOT": root, "PACKAGE": package, "DATA": root / "data"}.items():
            patch.setattr(sources, name, path)
        patch.setattr(cache, "RECORDED", root / "data/recorded")
        patch.setattr(build, "_render", without_sphinx)
        assert book.build()[0] == ["table1", "netflix", "index"]
        shutil.copytree(book.out, book.out.with_name("first"))
        yield book


@pytest.fixture
def book(built):
    shutil.rmtree(built.out)
    shutil.copytree(built.out.with_name("first"), built.out)
    return built


def test_new_prose_goes_around_the_kept_results(book):
    with book.edited("book/table1.md", "# Chapter table1", "# Chapter table1\n\nA new word."):
        ran, said = book.build()
    assert ran == []
    assert "kept three unchanged chapters: index, table1 and netflix" in said
    assert re.search("A new word.*injected-parameters.*has −0.75", book.page("table1"), re.DOTALL)


@pytest.mark.parametrize(
    ("name", "old", "new", "outdated"),
    [
        ("book/table1.md", "[a *", "[a /", ["index", "table1"]),
        ("book/my_method.py", "1", "2", ["index", "table1"]),
        ("book/index.md", "The summary", "A summary", ["index"]),
        ("book/netflix.md", "runs = 5", "runs = 3", ["index", "netflix"]),
        ("book/renbi_book/chapters/table1.py", "The table", "A table", ["index", "table1"]),
        ("book/renbi_book/chapters/cubic.py", "Figs.", "Figures", []),
        ("book/renbi_book/wording.py", "about the same", "level", ALL),
        ("book/renbi_book/showing/plots.py", "9.5", "9", ["index", "table1"]),
        ("data/paper.toml", "-0.75", "-0.7", ALL),
        ("data/README.md", "# Data", "# The data", []),
        ("data/recorded/netflix-1001/table.csv", "GRM", "Best-sellers", ["index", "netflix"]),
        ("data/recorded/netflix-3000/table.csv", "GRM", "Best-sellers", []),
        ("../log.csv", "u0,", "u1,", ["index", "table1"]),
    ],
)
def test_an_edit_outdates_what_rests_on_it(book, name, old, new, outdated):
    with book.edited(name, old, new):
        assert book.outdated() == outdated
    assert book.outdated() == []


def test_a_copy_of_the_book_does_not_trust_runs_that_read_the_original(book, monkeypatch, tmp_path):
    shutil.copytree(sources.PACKAGE, tmp_path / "copy")
    monkeypatch.setattr(sources, "PACKAGE", tmp_path / "copy")
    assert book.outdated() == ALL


def test_a_parameter_outdates_the_chapters_that_declare_it(book):
    assert book.outdated(a=-0.5) == ["index", "table1"]
    assert book.outdated(runs=2) == ["netflix"]
    assert book.outdated(a="-0.75", length=7) == []


def test_the_module_and_a_librarys_version_outdate_everything(book, monkeypatch, tmp_path):
    (tmp_path / "a_new_one-1.dist-info").mkdir()  # empty, as a failed install leaves it
    monkeypatch.syspath_prepend(tmp_path)
    assert book.outdated() == []
    (tmp_path / "numpy-1.dist-info").mkdir()
    assert book.outdated() == ALL

    shutil.copytree(renbi.__path__[0], tmp_path / "renbi", ignore=shutil.ignore_patterns("*.nb?"))
    monkeypatch.setattr(renbi, "__file__", str(tmp_path / "renbi/__init__.py"))
    before = cache.Cache(book.out).run_of("netflix", {}).folder
    (tmp_path / "renbi/metrics.py").write_text("edited")
    assert cache.Cache(book.out).run_of("netflix", {}).folder != before


@pytest.mark.parametrize("name", ["receipt.json", "table_1.parquet", cache.NOTEBOOK, "notes.jsonl"])
@pytest.mark.parametrize("content", [None, b"", b"[]", b"{}", b"\xff\x00"])
def test_a_damaged_run_is_not_kept(book, name, content):
    (path,) = book.out.glob(f"{cache.FOLDER_NAME}/table1/*/{name}")
    path.unlink()
    if content is not None:
        path.write_bytes(content)
    assert book.outdated() == ["index", "table1"]


def test_a_partial_build_brings_its_summary_along_which_shows_an_outdated_record(book):
    with book.edited("book/table1.md", "[a *", "[1.25 + a *"):
        assert book.build("table1")[0] == ["table1", "index"]
    assert "The summary has 0.5" in book.page("index")
    assert "The record of table is outdated" in book.page("index")


def test_a_summary_alone_runs_the_real_chapter_and_stubs_are_named(book):
    shutil.rmtree(book.out / cache.FOLDER_NAME)
    (book.out / cache.FOLDER_NAME).write_text("damaged")
    with book.edited("book/index.md", 'result("table", study.sample("netflix-1001"));', ""):
        ran, said = book.build("index", a=-0.5)
    assert ran == ["index"]
    assert "The summary has -0.5" in book.page("index")
    assert "The table has −0.5" in book.page("table1")
    assert "only a stub for netflix," in said
    assert "has not been run" in book.page("netflix")


def test_force_runs_again_and_an_interrupt_keeps_what_has_finished(book, monkeypatch):
    finish = running._finish

    def interrupted(job, kept):
        if job.run.chapter == "index":
            raise KeyboardInterrupt
        finish(job, kept)

    monkeypatch.setattr(running, "_finish", interrupted)
    (receipt,) = book.out.glob(f"{cache.FOLDER_NAME}/netflix/*/receipt.json")
    before = json.loads(receipt.read_text())["stamp"]
    with pytest.raises(KeyboardInterrupt):
        book.build("netflix", force=True)
    assert json.loads(receipt.read_text())["stamp"] != before
    assert book.outdated() == ["index"]
    assert not list(book.out.glob(f"{cache.FOLDER_NAME}/.renbi-*"))


@pytest.mark.parametrize("is_undone_at_once", [False, True])
@pytest.mark.parametrize(
    "name",
    ["book/my_method.py", "book/renbi_book/chapters/table1.py", "data/paper.toml", "../log.csv"],
)
def test_a_run_that_an_edit_overtook_is_not_kept(book, name, is_undone_at_once):
    kept = cache.Cache(book.out / cache.FOLDER_NAME)
    run = kept.run_of("table1", {"dataset": book.data})
    draft = run.folder.rename(book.out / "draft")  # as if it were about to end
    time.sleep(0.02)  # a file's times lag the clock by a tick
    with ExitStack() as edits:
        edits.enter_context(book.edited(name, "1", "2"))
        if is_undone_at_once:
            edits.close()
        with pytest.raises(cache.Overtaken, match=Path(name).name):
            kept.keep(run, draft)
    assert book.outdated() == ["index", "table1"]


def test_a_build_runs_again_what_a_switch_of_branch_overtook(book, monkeypatch):
    job, finish = running._job, running._finish
    branch = ExitStack()
    edits = [("book/renbi_book/chapters/table1.py", "The table", "Another branch")]

    def switching(*arguments):
        if edits:
            branch.enter_context(book.edited(*edits.pop()))
        return job(*arguments)

    def switching_back(*arguments):
        branch.close()
        finish(*arguments)

    monkeypatch.setattr(running, "_job", switching)
    monkeypatch.setattr(running, "_finish", switching_back)
    ran, said = book.build("table1", force=True)
    assert ran == ["table1", "table1", "index"]
    assert "table1.py changed before table1 had finished" in said
    assert "The table has" in book.page("table1")


def test_a_renamed_partition_outdates_the_chapter_and_a_run_that_it_overtook(book, tmp_path):
    for rating in (3, 5):
        (folder := tmp_path / f"parts/rating={rating}").mkdir(parents=True)
        (folder / "part-0.csv").write_text(f"user,item\nann,{rating}\n")

    def now():
        kept = cache.Cache(tmp_path / "cache")
        return kept, kept.run_of("table1", {"dataset": tmp_path / "parts"})

    kept, run = now()
    time.sleep(0.02)
    renamed = (tmp_path / "parts/rating=3").rename(tmp_path / "parts/rating=2.5")
    assert now()[1].folder != run.folder
    renamed.rename(tmp_path / "parts/rating=3")
    assert now()[1].folder == run.folder
    with kept.draft(run) as draft, pytest.raises(cache.Overtaken):
        kept.keep(run, draft)


def test_a_readers_own_parameter_reaches_their_chapter_and_its_summary(book):
    assert book.build(damping="0.4")[0] == ["table1", "index"]
    assert "The table has −0.3" in book.page("table1")
    assert "The summary has -0.3" in book.page("index")
    assert book.outdated() == ["index"]  # which must read the earlier run again
    with pytest.raises(renbi.RenbiError, match="did you mean 'damping'"):
        book.build(dumping="0.4")


def test_a_summary_in_jupyter_shows_progress_and_keeps_its_runs(book, monkeypatch):
    monkeypatch.delenv(cache.FOLDER_VARIABLE, raising=False)
    InteractiveShell.instance()

    def shown():
        with capture_output() as captured:
            assert sharing.result("table_1", Study(dataset=book.data))["a"].item() == -0.75
        return [output.data.get("text/plain", "") for output in captured.outputs]

    first = shown()
    assert first[1].endswith("running table1")
    assert first[-1] == ""
    assert shown() == []
    assert (book.root / "_build" / cache.FOLDER_NAME / "table1").is_dir()

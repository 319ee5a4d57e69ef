"""No stale number: what a rebuild runs and what it keeps. A stand-in plays the kernels."""

import shutil
import time
from contextlib import contextmanager

import pytest
from notebooks import write_chapter

import renbi
from renbi_book.building import planning, running
from renbi_book.inputs import contents
from renbi_book.saved.kernels import Kernels
from renbi_book.saved.runs import Book, Run

BOTH = ["netflix", "table1"]
FILES = {
    "book/renbi_book/chapters/table1.py": "1",
    "book/renbi_book/chapters/netflix.py": "1",
    "book/renbi_book/chapters/cubic.py": "1",
    "book/renbi_book/wording.py": "1",
    "book/renbi_book/showing/slider.js": "1",
    "book/my_method.py": "1",
    "book/extra/sales.csv": "1",
    "book/extra/.ipynb_checkpoints/sales.csv": "1",
    "book/extra/figure.png": "1",
    "book/_static/book.css": "1",
    "data/paper.toml": "1",
    "data/README.md": "1",
    "data/recorded/steam/table.csv": "1",
    "named.csv": "1",
    "ml/ratings.csv": "userId,movieId\n1,7\n",
    "ml/movies.csv": "movieId,title\n7,1\n",
    "module/metrics.py": "1",
    "libraries/some-1.dist-info/METADATA": "",
}


class Rebuilder:
    def __init__(self, root):
        self.root, self.ran, self.meanwhile = root, [], []

    def execute(self, run):
        self.ran.append(run.chapter)
        if self.meanwhile:
            time.sleep(0.02)  # a file's times lag the clock by a tick
            self.meanwhile.pop()()
        notebook = run.with_parameters(run.changes)
        notebook.metadata.update(language_info={}, papermill={"duration": 1, "end_time": ""})
        return notebook

    def rebuild(self, own=None, **given):
        """The chapters that ran."""
        self.ran.clear()
        given = {"dataset": str(self.root / "ml"), **given}
        plan = planning.Plan(set(BOTH), given, given, {}, at_once=1, force=False)
        running.notebooks(Book(self.root, self.root / "cache", own or {}), plan)
        return sorted(self.ran)

    @contextmanager
    def edited(self, name, old="1", new="2"):
        path = self.root / name
        text = path.read_text()
        assert old in text
        path.write_text(text.replace(old, new))
        yield
        path.write_text(text)

    def edit_and_undo(self, name):
        with self.edited(name):
            pass


@pytest.fixture
def book(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    toc = "format: jb-book\nroot: book/table1\nchapters:\n- file: book/netflix"
    (tmp_path / "_toc.yml").write_text(toc)
    presenter = "from renbi_book.chapters import {} as show\n".format
    parameters = "dataset = 'movielens-100k'\na = -0.75\ndamping = 0"
    write_chapter(tmp_path, "table1", parameters, presenter("table1") + "open('../named.csv')")
    write_chapter(tmp_path, "netflix", "runs = 5", presenter("netflix"))
    book = Rebuilder(tmp_path)
    monkeypatch.setattr(Kernels, "execute", lambda _, run: book.execute(run))
    monkeypatch.setattr(renbi, "__file__", str(tmp_path / "module/__init__.py"))
    monkeypatch.syspath_prepend(tmp_path / "libraries")
    assert book.rebuild() == BOTH
    return book


@pytest.mark.parametrize(
    ("edit", "outdated"),
    [
        (("book/table1.md", "# Chapter", "# A chapter"), []),
        (("book/table1.md", "open", "print"), ["table1"]),
        (("book/netflix.md", "runs = 5", "runs = 3"), ["netflix"]),
        (("book/renbi_book/chapters/table1.py",), ["table1"]),
        (("book/renbi_book/chapters/cubic.py",), []),
        (("book/renbi_book/wording.py",), BOTH),
        (("book/renbi_book/showing/slider.js",), BOTH),
        (("book/my_method.py",), BOTH),
        (("book/extra/sales.csv",), BOTH),
        (("book/extra/.ipynb_checkpoints/sales.csv",), []),
        (("book/extra/figure.png",), []),
        (("book/_static/book.css",), []),
        (("data/paper.toml",), BOTH),
        (("data/README.md",), []),
        (("data/recorded/steam/table.csv",), BOTH),
        (("named.csv",), ["table1"]),
        (("ml/ratings.csv",), ["table1"]),
        (("ml/movies.csv",), ["table1"]),
        (("module/metrics.py",), BOTH),
    ],
)
def test_an_edit_outdates_what_rests_on_it(book, edit, outdated):
    with book.edited(*edit):
        assert book.rebuild() == outdated
        assert book.rebuild() == []
    assert book.rebuild() == []


def test_a_parameter_outdates_the_chapters_that_declare_it(book):
    assert book.rebuild(a=-0.5) == ["table1"]
    assert book.rebuild(runs=2) == ["netflix"]
    assert book.rebuild(own={"damping": "0.4"}) == ["table1"]
    assert book.rebuild(a="-0.75", length=7) == []


def test_a_librarys_version_outdates_everything_and_a_new_library_nothing(book):
    (book.root / "libraries/another-1.dist-info").mkdir()
    assert book.rebuild() == []
    (book.root / "libraries/some-1.dist-info").rename(book.root / "libraries/some-2.dist-info")
    assert book.rebuild() == BOTH


def test_a_renamed_partition_outdates_its_chapters(book):
    for rating in (3, 5):
        (folder := book.root / f"parts/rating={rating}").mkdir(parents=True)
        (folder / "part-0.csv").write_text(f"user,item\nann,{rating}\n")
    assert book.rebuild(dataset=str(book.root / "parts")) == ["table1"]
    (book.root / "parts/rating=3").rename(book.root / "parts/rating=2.5")
    assert book.rebuild(dataset=str(book.root / "parts")) == ["table1"]


def test_a_chapter_that_reads_another_runs_every_time(book):
    with book.edited("book/netflix.md", "as show", "\nfrom renbi_book.saved.sharing import result"):
        assert book.rebuild() == book.rebuild() == ["netflix"]


def test_only_the_summaries_and_the_provenance_of_the_real_book_always_run():
    runs = [Run(Book.current(), *chapter, {}) for chapter in contents.chapters().items()]
    always = [run.chapter for run in runs if not run.may_be_kept]
    assert always == ["index", "verdicts", "conclusion", "provenance"]


@pytest.mark.parametrize("content", [b"", b"[]", b"{}", b"\xff\x00", b'{"libraries": 1}'])
def test_a_damaged_run_is_not_kept(book, content):
    (path,) = book.root.glob("cache/table1.*")
    path.write_bytes(content)
    assert book.rebuild() == ["table1"]
    assert book.rebuild() == []


def test_a_cache_that_cannot_be_written_costs_only_time(book):
    shutil.rmtree(book.root / "cache")
    (book.root / "cache").write_text("a file")
    assert book.rebuild() == book.rebuild() == BOTH


def test_only_the_latest_runs_of_a_chapter_are_kept(book):
    for a in range(6):
        book.rebuild(a=a)
    assert len(list(book.root.glob("cache/table1.*"))) == 4


@pytest.mark.parametrize(
    "name", ["book/renbi_book/chapters/table1.py", "data/paper.toml", "ml/ratings.csv"]
)
def test_a_run_that_an_undone_edit_overtook_starts_again(book, name, caplog):
    book.meanwhile = [lambda: book.edit_and_undo(name)]
    assert book.rebuild(a=0) == ["table1", "table1"]
    assert f"{name} changed during the build" in caplog.text
    assert book.rebuild(a=0) == []


def test_a_run_during_which_a_readers_file_was_written_is_shown_but_not_kept(book):
    book.meanwhile = [lambda: book.edit_and_undo("book/extra/sales.csv")]
    assert [book.rebuild(a=0) for _ in range(3)] == [["table1"], ["table1"], []]


def test_a_build_stops_if_a_file_keeps_changing(book):
    book.meanwhile = [lambda: book.edit_and_undo("data/paper.toml")] * 3
    with pytest.raises(renbi.RenbiError, match=r"paper\.toml keeps changing"):
        book.rebuild(a=0)


def test_what_has_finished_is_kept_after_an_error(book):
    book.meanwhile = [lambda: 1 / 0, lambda: None]
    with pytest.raises(ZeroDivisionError):
        book.rebuild(a=0, runs=2)
    assert book.rebuild(a=0, runs=2) == ["netflix"]

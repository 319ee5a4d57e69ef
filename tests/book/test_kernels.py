"""Running one notebook: how it fails, and that its kernel never outlives the build."""

import subprocess
import sys
import time

import psutil
import pytest
from notebooks import HEADER, write_chapter

import renbi
from renbi_book.inputs import contents
from renbi_book.saved.kernels import Kernels
from renbi_book.saved.runs import Book, Run

pytestmark = pytest.mark.notebooks


def execute(root):
    run = Run(Book(root, root / "cache", {}), "one", contents.read("one", root), {})
    with Kernels(1) as kernels:
        return kernels.execute(run)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (
            "def f(x):\n    return 1 / x\n\ny = f(0)",
            "line 4: y = f(0)\n  line 2: return 1 / x\nZero",
        ),
        ("x = 1\ny = (x +* 2)", "line 2: y = (x +* 2)\nSyntaxError"),
        ("%no_such_magic 1", "magic function `%no_such_magic` not found"),
        ("import os\nos._exit(1)", "the memory ran out"),
    ],
)
def test_a_failure_names_its_cell_and_its_cause(root, code, cause):
    write_chapter(root, "one", "", code)
    with pytest.raises(renbi.RenbiError, match="chapter one failed in code cell 2") as failure:
        execute(root)
    assert cause in str(failure.value)


def test_an_expected_error_stops_nothing_and_the_kernel_is_this_python(root, monkeypatch):
    (kernel := root / "jupyter/kernels/python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "", "language": ""}')
    monkeypatch.setenv("JUPYTER_PATH", str(root / "jupyter"))
    bodies = ":tags: [raises-exception]\n1 / 0", "import sys; print(sys.prefix)"
    cells = "".join(f"```{{code-cell}}\n{body}\n```\n\n" for body in bodies)
    (root / "book/one.md").write_text(f"{HEADER}\n{cells}")
    failing, later = contents.code_cells(execute(root))
    assert failing.outputs[0].ename == "ZeroDivisionError"
    assert later.outputs[0].text.strip() == sys.prefix


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_a_stopped_build_leaves_no_kernel(root, stop):
    code = "import os, time\nopen(f'pid-{os.getpid()}', 'w')\ntime.sleep(100)"
    write_chapter(root, "one", "", code)
    script = f"""import pathlib, sys
from renbi.cli import main
from renbi_book.inputs import sources
sources.ROOT = pathlib.Path({str(root)!r})
sys.exit(main(["book", "one"]))"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=root) as build:
        eventually(lambda: list(root.glob("book/pid-*")))
        getattr(build, stop)()
        assert build.wait(30) == 130 or stop == "kill"
    (started,) = root.glob("book/pid-*")
    eventually(lambda: is_gone(int(started.name.removeprefix("pid-"))))

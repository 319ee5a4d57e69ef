"""The chapters in a real JupyterLab, served on loopback from a copy of the book."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import browser
import nbformat
import pytest
from playwright.sync_api import expect

import renbi
from renbi_book.inputs import sources
from renbi_book.showing import page as output
from renbi_book.wording import literal

pytestmark = pytest.mark.site
HOSTILE = [
    "$x$ and $y$",
    r"\(a\) \[b\]",
    "*a* _b_ `c`",
    "<b>d</b>",
    "[e](f)",
    "www.example.invalid",
]
HOSTILE += ["1. one", "# two", "- three", "&amp; ~~four~~ | {{a}}"]


@contextmanager
def jupyterlab(folder):
    """Yield a function from a path to the browser's page that shows it."""
    token, home = secrets.token_hex(), folder / ".jupyter"
    places = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    environment = os.environ | dict.fromkeys(places, str(home)) | {"JUPYTER_PREFER_ENV_PATH": "1"}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", "--allow-root"]
    command += [f"--IdentityProvider.token={token}", "--LabApp.news_url=None"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LabApp.extension_manager=readonly", "--expose-app-in-browser"]
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            for _ in range(300):
                time.sleep(0.2)
                if list(home.glob("jpserver-*-open.html")):
                    break
            port = json.loads(next(home.glob("jpserver-*.json")).read_text())["port"]
            address = f"http://127.0.0.1:{port}/"
            with browser.chromium() as chromium:

                def show(path):
                    # Tall enough that JupyterLab draws every cell.
                    page = chromium.new_page(viewport={"width": 1280, "height": 5000})
                    page.route(lambda url: not url.startswith(address), lambda route: route.abort())
                    page.goto(f"{address}lab/tree/{path}?token={token}&reset")
                    expect(
                        page.locator(".jp-StatusBar-Widget, #jp-main-statusbar").first
                    ).to_contain_text("Idle", timeout=60_000)
                    return page

                yield show
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    for name in ("book", "data"):  # as in a checkout, whose renbi_book lies beside the chapters
        shutil.copytree(sources.ROOT / name, folder / name)
    return folder


@pytest.fixture(scope="module")
def lab(folder):
    with jupyterlab(folder) as show:
        yield show


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()


def test_a_reader_changes_a_in_table_1_and_reads_the_new_number(lab):
    page = lab("book/table1.md")
    notebook = page.locator(".jp-Notebook")
    expect(notebook.locator(".jp-InputPlaceholder").first).to_be_visible()
    line = notebook.locator(".cm-line", has_text=re.compile(r"^a = -0.75"))
    line.click()
    page.keyboard.press("Home")
    page.keyboard.press("Shift+End")
    page.keyboard.insert_text("a = -0.4")
    run_all(page)

    parts = renbi.splits(renbi.load("movielens-100k"))
    score = renbi.compare({"": renbi.RENBI(-0.4)}, parts)["ranking_score"].mean()
    sentence = notebook.locator(".jp-OutputArea-output p", has_text="RE-NBI is ahead of NBI")
    expect(sentence).to_contain_text(f"to {score:.3f},", timeout=120_000)
    expect(notebook.get_by_text("Read that way, UCF scores")).to_be_visible(timeout=60_000)
    expect(notebook.locator("figcaption").first).to_contain_text("a = −0.4")

    solution = notebook.locator("details p", has_text="third power")
    expect(solution).to_be_hidden()
    notebook.locator("summary", has_text="Solution").click()
    expect(solution).to_be_visible()
    notebook.get_by_role("link", name="The verdicts").click()
    expect(page.locator(".jp-Notebook h1", has_text="Verdicts")).to_be_visible(timeout=60_000)


def test_users_text_stays_text(lab, folder):
    code = [
        "import pandas as pd",
        f"from {output.__name__} import table, write",
        f"from {literal.__module__} import literal",
        f"write('$z$', *map(literal, {HOSTILE!r}))",
        f"table(pd.DataFrame({{'Title': {HOSTILE!r}}}), 'Titles.', 'titles')",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell("\n".join(code))]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "text.ipynb")
    page = lab("text.ipynb")
    run_all(page)
    outputs = page.locator(".jp-OutputArea-output")
    expect(outputs.locator("td")).to_have_text(HOSTILE, timeout=60_000)
    expect(outputs.locator("mjx-container")).to_have_count(1, timeout=30_000)  # our own $z$
    assert outputs.locator("p").all_inner_texts()[1:] == HOSTILE
    assert outputs.locator("td").all_inner_texts() == HOSTILE
    assert outputs.locator("a").count() == 0

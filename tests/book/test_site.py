"""The built site, in a browser. RENBI_SITE names another folder than _build/html."""

import json
import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import browser
import pandas as pd
import pytest
from markup import assert_no_raw_markup

from renbi_book.inputs import contents, sources

pytestmark = pytest.mark.site
HTML = Path(os.environ.get("RENBI_SITE", sources.ROOT / "_build" / "html"))
PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True}


@pytest.fixture(scope="module")
def site():
    with browser.visitor(HTML) as visitor:
        yield visitor


@pytest.mark.parametrize("name", contents.pages())
def test_a_page_loads_whole(site, name):
    with site.visit(f"{name}.html", **PHONE) as page:
        article = page.locator("article.bd-article")
        for formula in article.locator(".math").all():
            assert formula.locator("mjx-container").count() == 1
        assert article.locator("mjx-merror").count() == 0
        assert not re.search(r"(?<!np\.)\bnan\b|has not been run with", article.inner_text())
        assert not re.search(r"record of \w+ is (outdated|up to date)", article.inner_text())
        assert not article.locator(".tag_parameters pre").is_visible()
        assert article.locator("img").evaluate_all("all => all.every(i => i.naturalWidth && i.alt)")
        for width in (375, 1280):
            page.set_viewport_size({"width": width, "height": 700})
            page.wait_for_function(
                "document.documentElement.scrollWidth <= innerWidth", timeout=5000
            )
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        cut_off = (
            "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.parentNode.id)"
        )
        assert article.locator(".scroll").evaluate_all(cut_off) == []  # on a desktop

        for link in set(page.locator("a[href]").evaluate_all("all => all.map(a => a.href)")):
            if link.startswith(site.address):
                parts = urlsplit(link)
                target = HTML / unquote(parts.path[1:])
                assert target.is_file(), link
                if parts.fragment:
                    assert f'id="{unquote(parts.fragment)}"' in target.read_text("utf-8"), link

        if Path(name).name in contents.chapters():
            assert page.locator("a[href$='.ipynb']").count() == 1
            notebook = json.loads((HTML / "_sources" / f"{name}.ipynb").read_bytes())
            assert any(cell.get("outputs") for cell in notebook["cells"])
            assert_no_raw_markup(notebook, HTML / "_sources" / Path(name).parent)


def test_every_figure_and_table_of_the_paper_is_there():
    text = "".join(path.read_text("utf-8") for path in (HTML / "book").glob("*.html"))
    for label in [*(f"Fig. {n}." for n in range(1, 11)), "Table 1.", "Table 2."]:
        assert text.count(f"<figcaption><strong>{label}</strong>") == 1, label


def test_results_follow_the_dark_theme(site):
    with site.visit("book/table1.html", color_scheme="dark") as page:
        card = page.locator(".text_html:has(#table-1)")
        assert card.evaluate("e => getComputedStyle(e).backgroundColor") == "rgba(0, 0, 0, 0)"
        assert card.evaluate("e => getComputedStyle(e).color") == page.evaluate(
            "getComputedStyle(document.body).color"
        )


def test_the_menu_opens_on_a_phone(site):
    with site.visit("book/index.html", **PHONE) as page:
        page.locator(".bd-header-article .primary-toggle").tap()
        page.get_by_role("link", name="Errata", exact=True).click(timeout=5000)
        page.wait_for_url("**/errata.html")
        assert page.locator("article h1").first.inner_text().startswith("Errata")


@pytest.mark.parametrize("from_disk", [False, True])
def test_the_download_button_saves_the_notebook(site, from_disk):
    with site.browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{HTML.resolve().as_uri() + '/' if from_disk else site.address}book/table1.html")
        page.locator(".dropdown-download-buttons > button").hover()
        with page.expect_download() as download:
            page.locator("a[href$='.ipynb'][download]").click()
        assert download.value.suggested_filename == "table1.ipynb"
        saved = json.loads(download.value.path().read_bytes())
    assert saved == json.loads((HTML / "_sources/book/table1.ipynb").read_bytes())


def test_search_works(site):
    with site.visit("search.html?q=redundancy") as page:
        page.wait_for_selector("#search-results a[href*='redundancy.html']")
        assert page.locator("#search-results li").count() > 0


def test_the_slider_moves_the_metrics_and_the_list(site):
    curves = pd.read_csv(HTML / "_results/explorer/five-curves.csv").groupby("a").mean()
    with site.visit("book/explorer.html", **PHONE) as page:
        slider, top = page.locator(".explorer input"), page.locator(".explorer li")
        score, before = page.locator(".explorer .metric b").first, top.all_inner_texts()
        assert float(score.inner_text()) == pytest.approx(curves["ranking_score"][0], abs=6e-5)

        slider.focus()
        for _ in range(15):
            page.keyboard.press("ArrowLeft")
        a = float(page.locator(".explorer output").inner_text().replace("−", "-"))
        assert a < 0
        assert float(score.inner_text()) == pytest.approx(curves["ranking_score"][a], abs=6e-5)
        assert top.all_inner_texts() != before

        moved = top.all_inner_texts()
        page.locator(".explorer select").select_option(index=0)
        assert top.all_inner_texts() != moved
        slider.tap(position={"x": 300, "y": 15})
        assert "−" not in page.locator(".explorer output").inner_text()


@pytest.mark.parametrize("screen", [PHONE, {"viewport": {"width": 1280, "height": 720}}])
def test_the_first_screen_has_the_answer_and_the_slider(site, screen):
    with site.visit("book/index.html", **screen) as page:
        slider, top = page.locator(".explorer input"), page.locator(".explorer li")
        chart = page.locator(".explorer .chart").bounding_box()
        assert chart["y"] + chart["height"] <= screen["viewport"]["height"]
        before = top.all_inner_texts()
        slider.focus()
        for _ in range(15):
            page.keyboard.press("ArrowLeft")
        assert "better than NBI" in page.locator(".explorer .reading.whole").inner_text()
        assert "worse than NBI" in page.locator(".explorer .reading.thinned").inner_text()
        assert top.all_inner_texts() != before
        page.keyboard.press("Home")
        assert "worse than NBI" in page.locator(".explorer .reading.whole").inner_text()


def test_the_sliders_have_still_figures_without_javascript(site):
    context = site.browser.new_context(java_script_enabled=False)
    page = context.new_page()
    page.goto(f"{site.address}book/explorer.html")
    assert not page.locator(".explorer input").is_visible()
    assert page.locator("#five-curves img").count() == 5
    page.goto(f"{site.address}book/index.html")
    assert page.locator("#result img").is_visible()
    context.close()

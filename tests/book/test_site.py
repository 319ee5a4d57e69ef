"""The built site, in a browser. RENBI_SITE names another folder than _build/html."""

import json
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import browser
import pandas as pd
import pytest
from browser import DESKTOP, HTML, PHONE
from markup import assert_no_raw_markup
from playwright.sync_api import expect

from renbi_book.inputs import contents

pytestmark = pytest.mark.site
CHAPTERS = contents.chapters()
SMALLEST_LETTERS = 9  # pixels, in any figure on a phone
SIGNS_OF_TROUBLE = re.compile(
    r"(?<!np\.)\bnan\b|has not been run with|record of \w+ is (outdated|up to date)"
)


@pytest.fixture(scope="module")
def site():
    with browser.visitor(HTML) as visitor:
        yield visitor


def open_every_fold(page):
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")


def settled(page, faults):
    """What a script finds wrong, once the page has had some frames to lay itself out."""
    for _ in range(20):
        if not (found := page.evaluate(faults)):
            break
        page.wait_for_timeout(100)
    return found


def assert_nothing_is_cut_off_unannounced(page):
    """Whatever hides a part of its content has a sign before it, and nothing else has."""
    faults = """() => [...document.querySelectorAll("article *")].filter((box) => {
        if (!box.checkVisibility() || box.closest("mjx-container, svg, button")) return false;
        const clips = getComputedStyle(box).overflowX !== "visible" && box.clientWidth > 1;
        const isCut = clips && box.scrollWidth > box.clientWidth + 1;
        const sign = box.previousElementSibling;
        return isCut !== Boolean(sign?.matches(".more-columns") && sign.checkVisibility());
    }).map((box) => box.outerHTML.slice(0, 150))"""
    assert settled(page, faults) == []


def assert_no_cells_overlap(page):
    faults = """() => [...document.querySelectorAll("article :is(td, th)")]
        .filter((cell) => cell.scrollWidth > cell.clientWidth + 1).map((cell) => cell.innerText)"""
    assert settled(page, faults) == []


def assert_figures_are_legible(page):
    for image in page.locator(".renbi .panels img:visible").all():
        svg = (HTML / urlsplit(image.evaluate("e => e.src")).path[1:]).read_text("utf-8")
        scale = image.bounding_box()["width"] / float(re.search(r'width="([\d.]+)pt"', svg)[1])
        smallest = min(map(float, re.findall(r"font(?:-size)?:[^;\"]*?([\d.]+)px", svg)))
        assert scale * smallest >= SMALLEST_LETTERS, image.get_attribute("data-name")


@pytest.mark.parametrize("name", contents.pages())
def test_the_records_had_the_default_parameters(name):
    assert "recorded results do not follow" not in (HTML / f"{name}.html").read_text("utf-8")


@pytest.mark.parametrize("name", contents.pages())
def test_a_page_loads_whole(site, name):
    with site.visit(f"{name}.html", **PHONE) as page:
        article = page.locator("article.bd-article")
        for formula in article.locator(".math").all():
            assert formula.locator("mjx-container").count() == 1
        assert article.locator("mjx-merror").count() == 0
        if Path(name).name in CHAPTERS and contents.declared(CHAPTERS[Path(name).name]):
            parameters = article.locator(".tag_parameters pre")
            assert parameters.count() == 1
            assert not parameters.is_visible()
        assert article.locator("img").evaluate_all("all => all.every(i => i.naturalWidth && i.alt)")
        open_every_fold(page)
        if Path(name).name in CHAPTERS:  # the manual may speak of a cell that says nan
            assert not SIGNS_OF_TROUBLE.search(article.inner_text())
        assert_nothing_is_cut_off_unannounced(page)
        assert_no_cells_overlap(page)
        assert_figures_are_legible(page)
        for width in (375, 1280):
            page.set_viewport_size({"width": width, "height": 700})
            page.wait_for_function(
                "document.documentElement.scrollWidth <= innerWidth", timeout=5000
            )
        # The sidebars slide in, and until they have, the article is wider than it will stay.
        page.wait_for_function("document.getAnimations().length === 0", timeout=5000)
        cut_off = (
            "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.parentNode.id)"
        )
        assert article.locator(".scroll").evaluate_all(cut_off) == []  # on a desktop
        assert_nothing_is_cut_off_unannounced(page)

        for link in set(page.locator("a[href]").evaluate_all("all => all.map(a => a.href)")):
            if link.startswith(site.address):
                parts = urlsplit(link)
                target = HTML / unquote(parts.path[1:])
                assert target.is_file(), link
                if parts.fragment:
                    assert f'id="{unquote(parts.fragment)}"' in target.read_text("utf-8"), link

        if Path(name).name in CHAPTERS:
            assert page.locator("a[href$='.ipynb']").count() == 1
            notebook = json.loads((HTML / "_sources" / f"{name}.ipynb").read_bytes())
            assert "pip install" in "".join(notebook["cells"][0]["source"])
            assert any(cell.get("outputs") for cell in notebook["cells"])
            assert_no_raw_markup(notebook, HTML / "_sources" / Path(name).parent)


def test_the_books_own_pages_gave_no_warning():
    assert (HTML.parent / "warnings.txt").read_text("utf-8") == ""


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


def test_a_figure_links_its_drawings_and_a_table_itself_as_shown(site):
    with site.visit("book/diversity.html") as page:
        links = page.locator("#figure-8 figcaption a[download$='.svg']")
        drawings = page.locator("#figure-8 img").evaluate_all("all => all.map(e => e.src)")
        assert links.evaluate_all("all => all.map(e => e.href)") == drawings != []
    with site.visit("book/table1.html") as page:
        with page.expect_download() as download:
            page.locator("#table-1").get_by_role("link", name="Table as shown").click()
        saved = pd.read_csv(download.value.path())
        cells = page.locator("#table-1 td:nth-child(2)").all_inner_texts()
        numbers = [list(map(float, re.findall(r"[\d.]+", cell))) for cell in cells]
        assert saved.filter(like="Ranking score").to_numpy().tolist() == numbers
        assert "split" in pd.read_csv(HTML / "_results/table1/table-1.csv")


def test_the_contents_name_every_figure_and_table(site):
    with site.visit("book/index.html", **DESKTOP) as page:
        titles = page.locator(".bd-docs-nav").inner_text()
    spans = re.findall(r"Figures? (\d+)(?: (?:to|and) (\d+))?:", titles)
    figures = [n for first, last in spans for n in range(int(first), int(last or first) + 1)]
    assert figures == list(range(1, 11))
    assert re.findall(r"Table (\d):", titles) == ["1", "2"]


def test_every_number_of_the_paper_has_a_link_to_its_place(site):
    places = {f"Eq. ({n})": f"equation-{n}" for n in range(1, 19)}
    places |= {f"Fig. {n}": f"figure-{n}" for n in range(1, 11)}
    places |= {f"Table {n}": f"table-{n}" for n in (1, 2)}
    with site.visit("book/verdicts.html") as page:
        links = page.locator("#the-paper-number-by-number td a")
        assert dict(links.evaluate_all("all => all.map(a => [a.text, a.hash.slice(1)])")) == places


@pytest.mark.parametrize("screen", [PHONE, DESKTOP])
@pytest.mark.parametrize(
    ("chapter", "words", "place"),
    [
        ("nbi", "Eq. (8)", "#equation-8"),
        ("verdicts", "Eq. (11)", "#equation-11"),
        ("verdicts", "Eq. (16)", "#equation-16"),
        ("diversity", "Fig. 3", "#figure-3"),
        ("conclusion", "dense", "#term-dense"),
        ("conclusion", "nDCG", "#term-ndcg"),
        ("where", "ranking score", "#term-ranking-score"),
    ],
)
def test_a_link_to_a_number_lands_on_it(site, screen, chapter, words, place):
    with site.visit(f"book/{chapter}.html", **screen) as page:
        page.evaluate("document.querySelectorAll('section > details').forEach(f => f.open = true)")
        page.locator("article").get_by_role("link", name=words, exact=True).first.click()
        page.wait_for_url(f"**{place}")
        page.evaluate("() => window.MathJax.startup.promise")
        expect(page.locator(place)).to_be_in_viewport()
        page.wait_for_function(
            f"""() => document.querySelector("{place}").getBoundingClientRect().top
                >= document.querySelector(".bd-header-article").getBoundingClientRect().bottom""",
            timeout=5000,
        )


@pytest.mark.parametrize(
    ("query", "address"),
    [
        ("ranking score", "protocol.html#ranking-score"),
        ("Dask", "speed.html#more-than-one-machine"),
        ("Eq. (8)", "protocol.html#equation-8"),
        ("Fig. 9", "diversity.html#figure-9"),
        ("Figure 10", "diversity.html#figure-10"),
        ("Fig 7", "cubic.html#figure-7"),
    ],
)
def test_search_puts_the_explanation_first(site, query, address):
    with site.visit(f"search.html?q={query}") as page:
        first = page.locator("#search-results li a").first
        assert first.get_attribute("href", timeout=10_000).endswith(address)
        first.click()
        page.wait_for_url(re.compile("highlight="))
        expect(page.locator("#" + address.partition("#")[2])).to_be_in_viewport()


def test_search_for_a_flag_lands_on_it_within_its_section(site):
    with site.visit("search.html?q=min-rating", **PHONE) as page:
        page.locator("#search-results li a").first.click(timeout=10_000)
        expect(page.locator("#which-rows-count .highlighted").first).to_be_in_viewport()


def test_a_phone_shows_each_verdict_beside_its_claim_which_leads_to_its_chapter(site):
    with site.visit("book/verdicts.html", **PHONE) as page:
        assert page.locator("#claims .scroll").evaluate("e => e.scrollWidth <= e.clientWidth + 1")
        page.get_by_role("link", name="The gain comes from removing").click()
        page.wait_for_url("**/echo.html")


def test_the_dark_theme_prints_black_on_white(site):
    with site.visit("book/diversity.html", color_scheme="dark") as page:
        page.emulate_media(media="print")
        expect(page.locator("article p").first).to_have_css("color", "rgb(0, 0, 0)")
        expect(page.locator("#figure-8 img").first).to_have_css("filter", "none")


@pytest.mark.parametrize(
    ("style", "check"),
    [
        ("td:first-child code span { white-space: nowrap !important }", assert_no_cells_overlap),
        (".more-columns { display: none }", assert_nothing_is_cut_off_unannounced),
        (
            "p { overflow: hidden; white-space: nowrap }",
            assert_nothing_is_cut_off_unannounced,
        ),
    ],
)
def test_the_checks_of_a_phones_layout_can_fail(site, style, check):
    with site.visit("book/reference/api.html", **PHONE) as page:
        page.add_style_tag(content=style)
        with pytest.raises(AssertionError):
            check(page)


def test_a_copied_command_has_no_prompt_and_a_phone_shows_the_button(site):
    allowed = ["clipboard-read", "clipboard-write"]
    with site.visit("book/your-data.html", **PHONE, is_mobile=True, permissions=allowed) as page:
        button = page.locator("#from-a-file-to-lists .highlight-console button.copybtn").first
        expect(button).to_have_css("opacity", "1")
        button.click()
        copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.strip() == "renbi recommend orders.csv --output lists.csv"


@pytest.mark.parametrize("name", ["protocol", "spectral", "reference/api"])
def test_a_phone_cuts_off_no_equation_and_keeps_headings_below_the_title(site, name):
    with site.visit(f"book/{name}.html", **PHONE) as page:
        cut = "all => all.filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.id)"
        assert page.locator("div.math").evaluate_all(cut) == []
        size = "e => parseFloat(getComputedStyle(e).fontSize)"
        title, heading = (
            page.locator(f"article {tag}").first.evaluate(size) for tag in ("h1", "h2")
        )
        assert heading < title


@pytest.mark.parametrize(
    ("query", "chapter", "marked"),
    [
        ("Dask", "speed", "dask"),
        ("irspack's P3alpha", "speed", "irspack's P3alpha"),  # in a computed table
        ("Receiver", "allocation", "Receiver"),  # a table's first heading
        ("nonzeros", "table1", "nonzero"),  # by its stem
        ("uniform draw", "errata", "uniform draw"),  # in a fold
    ],
)
def test_search_lands_on_the_word(site, query, chapter, marked):
    with site.visit(f"search.html?q={query}", **PHONE) as page:
        page.locator(f"#search-results a[href$='/{chapter}.html']").first.click(timeout=10_000)
        first = page.locator("article .highlighted").first
        expect(first).to_have_text(marked, ignore_case=True)
        expect(first).to_be_in_viewport()


@pytest.mark.parametrize("screen", [PHONE, DESKTOP])
def test_search_is_at_hand_at_the_end_of_the_book(site, screen):
    with site.visit("book/provenance.html", **screen) as page:
        page.evaluate("document.querySelector('.bd-sidebar-primary').scrollTop = 1e5")
        page.evaluate("scrollTo({top: 1e5, behavior: 'instant'})")
        expect(page.locator(".search-button__button:visible")).to_be_in_viewport(ratio=1)

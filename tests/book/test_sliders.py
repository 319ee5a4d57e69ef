"""The front page's slider and the explorer's, in a browser."""

import browser
import pandas as pd
import pytest
from browser import DESKTOP, HTML, PHONE
from playwright.sync_api import expect

pytestmark = pytest.mark.site
on_both_pages = pytest.mark.parametrize("name", ["index", "explorer"])
on_both_screens = pytest.mark.parametrize("screen", [PHONE, DESKTOP], ids=["phone", "desktop"])


@pytest.fixture(scope="module")
def site():
    with browser.visitor(HTML) as visitor:
        yield visitor


def step_left(page, steps=15):
    page.locator(".explorer input").focus()
    for _ in range(steps):
        page.keyboard.press("ArrowLeft")


def test_the_slider_moves_the_metrics_and_the_list(site):
    curves = pd.read_csv(HTML / "_results/explorer/five-curves.csv").groupby("a").mean()
    with site.visit("book/explorer.html", **PHONE) as page:
        slider, top = page.locator(".explorer input"), page.locator(".explorer li")
        score, before = page.locator(".explorer .metric b").first, top.all_inner_texts()
        assert float(score.inner_text()) == pytest.approx(curves["ranking_score"][0], abs=6e-5)

        step_left(page)
        a = float(page.locator(".explorer output").inner_text().replace("−", "-"))
        assert a < 0
        assert float(score.inner_text()) == pytest.approx(curves["ranking_score"][a], abs=6e-5)
        assert top.all_inner_texts() != before

        moved = top.all_inner_texts()
        page.locator(".explorer select").select_option(index=0)
        assert top.all_inner_texts() != moved
        slider.tap(position={"x": 280, "y": 15})
        assert "−" not in page.locator(".explorer output").inner_text()


@on_both_screens
def test_the_front_pages_chart_has_axes_and_names_both_curves(site, screen):
    with site.visit("book/index.html", **screen) as page:
        metric = page.locator(".explorer .metric")
        assert metric.locator(".chart").bounding_box()["height"] >= 200
        assert {"−1", "0"} <= set(metric.locator(".x-tick").all_inner_texts())
        assert {"−20%", "0%", "+20%"} <= set(metric.locator(".y-tick").all_inner_texts())
        expect(metric.locator(".y-title")).to_contain_text("ranking score")
        expect(metric.locator(".x-title")).to_contain_text("subtracts")
        expect(metric.locator(".name")).to_have_text(["all the data", "a quarter of the data"])

        step_left(page)
        expect(metric.locator(".reading.whole")).to_contain_text("better than NBI")
        expect(metric.locator(".reading.thinned")).to_contain_text("worse than NBI")
        dot, tick = metric.locator(".dot.whole"), metric.locator(".y-tick", has_text="−20%")
        assert dot.bounding_box()["y"] > tick.bounding_box()["y"]
        page.keyboard.press("Home")
        expect(metric.locator(".reading.whole")).to_contain_text("worse than NBI")
        expect(metric.locator(".dot.beyond")).to_have_count(2)


@on_both_pages
def test_after_back_the_list_is_that_of_the_controls(site, name):
    with site.visit(f"book/{name}.html") as page:
        slider = page.get_by_role("slider", name="strength of the correction")
        step_left(page)
        for chooser in page.locator(".explorer select").all():
            chooser.select_option(index=0)
        place, top = slider.input_value(), page.locator(".explorer li").all_text_contents()
        page.locator("a.right-next").click()
        page.wait_for_url(lambda url: name not in url)
        page.go_back()
        expect(slider).to_have_value(place)
        expect(page.locator(".explorer li")).to_have_text(top)


@on_both_pages
@on_both_screens
def test_nothing_jumps_while_the_slider_moves(site, name, screen):
    with site.visit(f"book/{name}.html", **screen) as page:
        layouts = page.locator(".explorer input").evaluate(
            """(slider) => Array.from({ length: Number(slider.max) + 1 }, (_, step) => {
                slider.value = step;
                slider.dispatchEvent(new Event("input", { bubbles: true }));
                const parts = document.querySelectorAll(".explorer :is(input, .chart, .history)");
                return [...parts].map((part) => part.getBoundingClientRect().top).join();
            })"""
        )
        assert len(layouts) > 1
        assert len(set(layouts)) == 1


@on_both_pages
def test_a_phone_shows_the_slider_with_its_chart_and_list(site, name):
    with site.visit(f"book/{name}.html", **PHONE) as page:
        slider, entries = page.locator(".explorer input"), page.locator(".explorer li")
        page.locator(".explorer .control").evaluate("e => e.scrollIntoView({behavior: 'instant'})")
        for part in slider, page.locator(".explorer .chart").first, entries.nth(2):
            expect(part).to_be_in_viewport(ratio=1)

        entries.last.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
        assert slider.evaluate(
            """(slider) => {
                const { x, y, width, height } = slider.getBoundingClientRect();
                return document.elementFromPoint(x + width / 2, y + height / 2) === slider;
            }"""
        )


def test_the_sliders_have_still_figures_without_javascript(site):
    context = site.browser.new_context(java_script_enabled=False)
    page = context.new_page()
    page.goto(f"{site.address}book/explorer.html")
    assert not page.locator(".explorer input").is_visible()
    assert page.locator("#five-curves img").count() == 5
    page.goto(f"{site.address}book/index.html")
    assert page.locator("#result img").is_visible()
    context.close()

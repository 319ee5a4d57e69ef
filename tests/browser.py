"""Open a built site in a real browser, served on loopback, with every other address blocked."""

import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome")
HTML = Path(os.environ.get("RENBI_SITE", Path(__file__).parents[1] / "_build" / "html"))
PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True}
DESKTOP = {"viewport": {"width": 1280, "height": 720}}


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class Visitor:
    def __init__(self, browser, address):
        self.browser, self.address = browser, address

    @contextmanager
    def visit(self, path, **options):
        """Yield the loaded page, then fail on any error or outside request that it caused."""
        context = self.browser.new_context(**options)
        page, faults = context.new_page(), []

        def refuse(route):
            faults.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(self.address), refuse)
        page.on("console", lambda note: note.type == "error" and faults.append(note.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
        page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        page.goto(self.address + path)
        page.evaluate("() => window.MathJax?.startup?.promise")
        yield page
        context.close()
        assert not faults, faults


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, NAMES)), None)
    assert program, f"install one of {NAMES}"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@contextmanager
def visitor(html):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=html)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with chromium() as browser:
            yield Visitor(browser, f"http://127.0.0.1:{server.server_port}/")
        server.shutdown()

"""The repository and the commit that the site is built from, if GitHub's variables name them."""

import os
from urllib.parse import quote

GITHUB = "https://github.com"


def address() -> str:
    name = quote(os.environ.get("GITHUB_REPOSITORY", ""))
    return f"{os.environ.get('GITHUB_SERVER_URL', GITHUB)}/{name}" if name else ""


def commit() -> str:
    return quote(os.environ.get("GITHUB_SHA", "HEAD"), safe="")

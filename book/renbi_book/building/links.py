"""Links that depend on how the book is built: between notebooks, and to the repository."""

import os
import posixpath
import re
from collections.abc import Collection
from urllib.parse import quote

_GITHUB = "https://github.com"
_BINDER = "https://mybinder.org/v2"


def to_notebooks(text: str, page: str, notebooks: Collection[str]) -> str:
    """Point a page's links at the executed notebooks, which take the place of their sources."""

    def redirected(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link[1]))
        return f"]({link[1]}.ipynb" if target.lstrip("/") in notebooks else link[0]

    return re.sub(r"\]\(([^\s()]+)\.md(?=[)#\s])", redirected, text)


def repository() -> str:
    """Its address, if GitHub's variables name one."""
    name = quote(os.environ.get("GITHUB_REPOSITORY", ""))
    return f"{os.environ.get('GITHUB_SERVER_URL', _GITHUB)}/{name}" if name else ""


def repository_buttons(file: str, is_notebook: bool) -> list[dict[str, str]]:
    """Header buttons to a page's source and to Binder, if GitHub's variables name a repository."""
    if not (home := repository()):
        return []
    commit, file = quote(os.environ.get("GITHUB_SHA", "HEAD"), safe=""), quote(file)
    buttons = {"source": ("Source", "fab fa-github", f"{home}/blob/{commit}/{file}")}
    if is_notebook and home.startswith(f"{_GITHUB}/"):  # Binder reaches no private server
        address = f"{_BINDER}/gh{home.removeprefix(_GITHUB)}/{commit}?urlpath=lab/tree/{file}"
        buttons["binder"] = ("Run on Binder", "fas fa-rocket", address)
    return [
        {
            "type": "link",
            "url": url,
            "tooltip": words,
            "text": "",
            "icon": icon,
            "label": f"{name}-button",
        }
        for name, (words, icon, url) in buttons.items()
    ]

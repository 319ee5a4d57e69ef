"""Write small chapters, and run real ones in this process."""

import hashlib
import linecache
from functools import cache

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from renbi_book.inputs import contents

HEADER = "---\njupytext:\n  text_representation:\n    format_name: myst\n"
HEADER += "kernelspec:\n  name: python3\n  display_name: Python 3\n  language: python\n---\n"


def write_chapter(root, name, parameters, code):
    bodies = f":tags: [parameters]\n{parameters}", code
    cells = "\n\n".join(f"```{{code-cell}}\n{body}\n```" for body in bodies)
    (root / "book" / f"{name}.md").write_text(f"{HEADER}\n# Chapter {name}\n\n{cells}\n")


def execute(source, names):
    """Run code so that `inspect` can find its text, as it can in a notebook or a file."""
    filename = f"<cell {hashlib.sha256(source.encode()).hexdigest()}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
    exec(compile(source, filename, "exec", dont_inherit=True), names)


def executed(name, edit=lambda source: source, **parameters):
    """The chapter's cells with their outputs, and its variables."""
    shell = InteractiveShell.instance()
    cells, names = [], {}
    for cell in contents.read(name).cells:
        with capture_output() as captured:
            if cell.cell_type == "code":
                shell.execution_count += 1
                execute(edit(cell.source), names)
        if contents.has_tag(cell, "parameters"):
            names |= {key: value for key, value in parameters.items() if key in names}
        cells.append({**cell, "outputs": [{"data": out.data} for out in captured.outputs]})
    return {"cells": cells, "names": names}


def captured(show):
    """The markup that a presenter shows."""
    InteractiveShell.instance()
    with capture_output() as shown:
        show()
    return [output.data["text/html"] for output in shown.outputs if output.data]


@cache
def variables(name, dataset):
    """Those of a chapter after a quick run: its functions take one split of any other network."""
    return executed(name, dataset=str(dataset), runs=1)["names"]


def shown_as(notebook, kind):
    outputs = [output for cell in notebook["cells"] for output in cell["outputs"]]
    return "\n".join(output["data"].get(kind, "") for output in outputs)

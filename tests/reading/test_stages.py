import re
from pathlib import Path

from renbi import reading

ORDER = ["common", "dates", "files", "formats", "layouts", "values", "datasets"]
ORDER += ["plausibility", "pipeline", "sources", "loading", "__init__"]


def test_imports_run_one_way():
    top = Path(reading.__file__).parent
    for file in top.rglob("*.py"):
        stage = file.relative_to(top).parts[0].removesuffix(".py")
        imported = re.findall(r"from renbi\.reading\.(\w+)", file.read_text("utf-8"))
        assert set(imported) <= set(ORDER[: ORDER.index(stage) + 1]), file

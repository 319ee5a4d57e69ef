"""The old name of the book's code: `renbi.book.x` is the module `renbi_book.x`."""

import sys
from importlib import import_module
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

import renbi_book


def _new_name(old: str) -> str:
    return renbi_book.__name__ + old.removeprefix(__name__)


class _OldNames(MetaPathFinder, InspectLoader):
    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        if fullname.startswith(f"{__name__}.") and find_spec(_new_name(fullname)):
            return ModuleSpec(fullname, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_new_name(module.__name__))

    def get_source(self, fullname: str) -> str:
        """What `python -m` runs."""
        module = _new_name(fullname)
        return f"import runpy; runpy.run_module({module!r}, run_name='__main__', alter_sys=True)"


sys.meta_path.insert(0, _OldNames())
sys.modules[__name__] = renbi_book

"""The methods. Every file here is imported, which enters its classes in `METHODS`."""

from difflib import get_close_matches
from importlib import import_module
from pkgutil import iter_modules

from renbi.errors import RenbiError
from renbi.models.base import METHODS, Model
from renbi.models.custom import Custom

for _file in iter_modules(__path__):
    import_module(f"{__name__}.{_file.name}")

PAPER_METHODS = ["grm", "ucf", "ocf", "nbi", "heter-nbi", "re-nbi"]


def model_class(method: str) -> type[Model]:
    if isinstance(method, Custom):
        raise RenbiError(
            f"{method!r} cannot be tuned, since renbi knows no ranges for its parameters: split "
            "the training links again, and evaluate each value on that part in a loop"
        )
    if not isinstance(method, str) or method not in METHODS:
        (nearest,) = get_close_matches(str(method).lower(), [*METHODS, "auto"], n=1, cutoff=0)
        fault = "" if method == "auto" else f"unknown method {method!r}; did you mean {nearest}? "
        raise RenbiError(
            f"{fault}Methods: {', '.join(METHODS)}. The method auto is for renbi recommend, and is "
            "renbi.auto in Python; it does its own test"
        )
    return METHODS[method]

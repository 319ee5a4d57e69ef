"""Whether bytes that are not UTF-8 are Western text, and what else they may be."""

import re
from itertools import islice

from renbi.reading.common.faults import quoted

_USUAL = (
    "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 cp874 koi8-r cp866 cp850 mac-roman "
    "gb18030 big5 cp949 cp932 euc-jp"
)
# In Windows-1252, other scripts show as runs of accented letters, or as signs inside words.
_GARBLED = re.compile(
    r"[^\0-\x7f]{3}|^[^\0-\x7f]{2}$|[À-ÿ]{2}.*[À-ÿ]{2}|\ufffd|[ƒ†‡ˆ‰˜¤¦¨¬¯¸]|"
    r"[a-z][‚„¹¿]|[a-z][³£¥±¶¼¾ŽŸ][a-z]"
)


def _lines(block: bytes) -> list[bytes]:
    return list(islice((line for line in block.splitlines() if not line.isascii()), 500))


def _words(block: bytes, encoding: str) -> list[str]:
    text = b"\n".join(_lines(block)).decode(encoding, errors="replace")
    words = re.findall(r"[A-Za-z\x80-\x9f\xa1-\U0010ffff]+", text)
    return [word for word in dict.fromkeys(words) if not word.isascii()]


def is_western(block: bytes) -> bool:
    words = _words(block, "cp1252")
    garbled = [word for word in words if _GARBLED.search(word)]
    signs = {sign for word in garbled for sign in word if not sign.isascii()}
    return 3 * len(garbled) < len(words) or len(signs) < 3


def suggestion(block: bytes, *first: str) -> str:
    """The likeliest encodings, each with the words that it gives, since a detector can err."""
    import chardet

    sample = b"\n".join(_lines(block))[:50_000]
    guesses = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=_USUAL.split(), compat_names=False
    )
    choices = [
        f"--encoding {name} for {quoted(' '.join(_words(sample, name)[:3]), 30)}"
        for name in list(dict.fromkeys([*first, *(guess["encoding"] for guess in guesses)]))[:2]
        if name
    ]
    return "pass " + (", or ".join(choices) or "--encoding")

"""The names that shapefiles give to code pages, and decoding by them."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from ...core.common.errors import SspError
from ...geo.notes import warn
from ..tables.text import codec

_WINDOWS_NUMBERS = {
    **{28590 + part: f"iso8859-{part}" for part in range(1, 17)},
    708: "iso8859-6",
    10000: "mac-roman",
    10006: "mac-greek",
    10007: "mac-cyrillic",
    10029: "mac-latin2",
    10079: "mac-iceland",
    10081: "mac-turkish",
    20127: "ascii",
    20866: "koi8-r",
    20932: "euc-jp",
    20936: "gb2312",
    21866: "koi8-u",
    38598: "iso8859-8",
    51932: "euc-jp",
    51936: "gb2312",
    51949: "euc-kr",
    54936: "gb18030",
    65001: "utf-8",
}
# Programs write 0 and 87 whatever the text is in, so those are left out.
_LANGUAGE_IDS = {
    437: (1, 9, 11, 13, 15, 17, 21, 24, 25, 27),
    737: (106, 134),
    850: (2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55),
    852: (31, 34, 35, 64, 100, 135),
    857: (107, 136),
    860: (36,),
    861: (103,),
    863: (28, 108),
    865: (8, 23, 102),
    866: (38, 101),
    874: (80, 124),
    932: (19, 123),
    936: (77, 122),
    949: (78, 121),
    950: (79, 120),
    1250: (200,),
    1251: (201,),
    1252: (3, 88, 89),
    1253: (203,),
    1254: (202,),
    1255: (125,),
    1256: (126,),
    1257: (204,),
    10000: (4,),
    10006: (152,),
    10007: (150,),
    10029: (151,),
}


def named_in_cpg(content: bytes) -> str | None:
    """Parse a .cpg file into the name of a Python codec, or None if it names none."""
    word = content[:40].decode("ascii", "ignore").replace("\0", "").strip()
    word = re.sub(r"(?i)^(ansi|oem|cp|windows|iso)[-_ ]*(?=\d+([-_ ]\d+)?$)", "", word)
    word = re.sub(r"^8859[-_ ]?(\d+)$", r"iso8859-\1", word)
    try:
        return _numbered(int(word)) if word.isdigit() else codec(word)
    except SspError:
        return None


def named_in_dbf(language_id: int) -> str | None:
    return next((_numbered(n) for n, ids in _LANGUAGE_IDS.items() if language_id in ids), None)


def _numbered(number: int) -> str:
    return codec(_WINDOWS_NUMBERS.get(number, f"cp{number}"))


def recode(table: pd.DataFrame, encoding: str) -> None:
    """Decode, in place, the names and the text of a table that was read as Latin-1."""
    spoilt = False

    def decoded(text: Any) -> Any:
        """Decode one value if it is text, and record whether any byte had to be replaced."""
        nonlocal spoilt
        if isinstance(text, str):
            text = text.encode("latin-1").decode(encoding, "replace")
            spoilt |= "\ufffd" in text
        return text

    for name, column in table.items():
        if pd.api.types.is_string_dtype(column.dtype):
            table[name] = column.map(decoded)
    table.columns = [decoded(name) for name in table.columns]
    if spoilt:
        warn(
            f"Some bytes are not valid {encoding}, and were replaced. If names look wrong, set "
            "--encoding."
        )

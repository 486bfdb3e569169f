"""The words of a header, in any language of `words.txt`."""

from __future__ import annotations

import functools
import re
import unicodedata
from importlib import resources

_PLAIN_LETTERS = str.maketrans("łđıøيك", "ldioیک")
_UNSPACED = "\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af"


def _folded(text: str) -> str:
    """Remove case and accents, so that the spellings of a word compare equal."""
    parts = (
        unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS).replace("æ", "ae")
    )
    bare = "".join(c for c in parts if unicodedata.category(c) not in ("Mn", "Mc", "Cf"))
    return unicodedata.normalize("NFC", bare)


def _roles() -> dict[str, frozenset[str]]:
    text = resources.files(__package__).joinpath("words.txt").read_text("utf-8")
    sections = re.findall(r"\[(\w+)\]([^[]*)", re.sub("#.*", "", text))
    return {role: frozenset(_folded(words).split()) for role, words in sections}


ROLES = _roles()
_KNOWN = frozenset().union(*ROLES.values())


def having(*roles: str) -> frozenset[str]:
    return frozenset().union(*(ROLES[role] for role in roles))


def _any_of(words: frozenset[str] | set[str]) -> str:
    return "|".join(sorted(words, key=lambda word: (-len(word), word)))


_PHRASE = re.compile(rf"\b({_any_of({w.replace('_', ' ') for w in _KNOWN if '_' in w})})\b")
_RUN_ON = re.compile(f"({_any_of({w for w in _KNOWN if re.match(f'[{_UNSPACED}]', w)})})")
_DEGREES = _any_of({word for word in having("lon", "lat") if word.isascii()})
_AFFIX = _any_of(having("place", "filler", "utm", "crs"))
_GLUED = [
    re.compile(pattern)
    for pattern in (
        f"(?!late$)({_DEGREES})(?!e[rs]t?$)(.+)",  # Not "late", "latest" or "longer".
        f"(.+?)({_DEGREES})",
        f"([xy])([xy]|{_AFFIX})",
        f"({_AFFIX})([xy])",
    )
]


@functools.lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """Split a header into words without case or accents, even gpslat, LatD or 起点緯度."""
    header = header[:200].replace("º", " ")
    for mark, word in (("''|[\"″”]", " sec "), ("['′’]", " min ")):  # noqa: RUF001
        header = re.sub(rf"(?<![^ (\[_])({mark})(?=[)\]]?(_\d+)?$)", word, header)
    if _folded(header).strip() not in _KNOWN:
        header = re.sub(r"([a-z])([A-Z][a-z]|[XY]$)", r"\1 \2", header)
    text = " ".join(re.findall(r"[a-z]+|\d+|[^\W\da-z_]+", _folded(header)))
    text = _PHRASE.sub(lambda phrase: phrase[0].replace(" ", "_"), _RUN_ON.sub(r" \1 ", text))
    return tuple(part for word in text.split() for part in _unglued(word))


def _unglued(word: str) -> tuple[str, ...]:
    matches = () if word in _KNOWN else (pattern.fullmatch(word) for pattern in _GLUED)
    return next((match.groups() for match in matches if match), (word,))

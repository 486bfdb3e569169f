"""HTML in which text stays text: all is escaped that is not known to be markup."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

from ...common.phrases import printable


class Html(str):
    """Markup that is finished."""


def together(parts: Iterable[object]) -> Html:
    texts = (
        x if isinstance(x, Html) else html.escape(printable(x)) for x in parts if x is not None
    )
    return Html("".join(texts))


def tag(name: str, /, *content: object, **attributes: object) -> Html:
    """An underscore in an attribute's name stands for a dash, and `kind` for the class."""
    names = ("class" if key == "kind" else key.replace("_", "-") for key in attributes)
    given = "".join(f' {key}="{together([x])}"' for key, x in zip(names, attributes.values()))
    closing = "" if name in ("img", "meta") else f"</{name}>"
    return Html(f"<{name}{given}>{together(content)}{closing}")


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], figures_from: int) -> Html:
    """Columns from `figures_from` on are set to the right. Cells know their headers, for phones."""

    def cell(name: str, k: int, content: object) -> Html:
        kind = "figure" if k >= figures_from else "words"
        return tag(name, content, kind=kind, data_header=headers[k])

    head = tag("tr", *(cell("th", k, header) for k, header in enumerate(headers)))
    body = (tag("tr", *(cell("td", k, x) for k, x in enumerate(row))) for row in rows)
    return tag("table", tag("thead", head), tag("tbody", *body))


def facts(lines: Iterable[tuple[str, object]]) -> Html:
    """Labels, each with its value."""
    rows = (tag("tr", tag("th", label, scope="row"), tag("td", value)) for label, value in lines)
    return tag("table", *rows, kind="facts")

"""The whole report, and the short form that a notebook shows."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...common.errors import SspError
from ...common.language import tr
from ...terrain.sketch import Sketch
from ..kinds import kind_of
from ..output.files import check_target, replacing
from ..steps import Step, Stretch
from ..words import summary_lines
from .answer import answer, title_of
from .details import rules_table, site_table, sources_table, warning_list, weakest_points
from .markup import Html, facts, tag, together
from .profiles import profiles
from .route import gap_table, stretch_table

_NOTHING_IS_FETCHED = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Picture(NamedTuple):
    """The map, as a front end drew it."""

    png: bytes
    legend: Sequence[tuple[bytes, str]] = ()
    """A small PNG and its meaning for each symbol. As text, it can be read on a phone."""


class Report(NamedTuple):
    figures: Mapping[str, Any]
    steps: Sequence[Step]
    sketches: Sequence[Sketch] = ()
    reopened: bool = False
    """Whether it is of a stored result, which was not verified anew."""
    stretches: Sequence[Stretch] = ()


def check_report_target(path: Path, *, overwrite: bool) -> None:
    """Raise unless the name is a web page's and the file may be written."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise SspError(
            tr("The report is a web page. End its name in .html, unlike {0}.").format(path)
        )
    check_target(path, overwrite=overwrite)


def write_report(path: Path, report: Report, picture: Picture, *, overwrite: bool) -> None:
    check_report_target(path, overwrite=overwrite)
    with replacing(path, overwrite=overwrite) as scratch:
        scratch.write_bytes(page(report, picture))


def page(report: Report, picture: Picture) -> bytes:
    """Write the whole report as one HTML file that fetches nothing."""
    figures, steps, sketches, _, stretches = report
    is_route = kind_of(figures).is_route
    has_links = figures["longest_link_m"] is not None
    sections = [
        (tr("The map"), _map(picture)),
        (tr("The sites"), site_table(steps)),
        (tr("The gaps"), gap_table(stretches) if stretches else None),
        (tr("The stretches"), stretch_table(stretches, steps) if is_route else None),
        (tr("The links from the side"), profiles(figures, steps, sketches) if sketches else None),
        (tr("The weakest points"), weakest_points(figures, steps) if has_links else None),
        (tr("Warnings"), warning_list(figures)),
        (tr("The rules"), rules_table(figures)),
        (tr("The sources"), sources_table(figures)),
    ]
    title = title_of(figures, steps)
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_NOTHING_IS_FETCHED),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag(
            "style", Html((Path(__file__).parents[3] / "styles" / "report.css").read_text("utf-8"))
        ),
    )
    body = tag(
        "body",
        tag("h1", title),
        answer(figures, steps),
        tag("p", _checked(report)),
        *(tag("section", tag("h2", name), content) for name, content in sections if content),
    )
    whole = tag("html", head, body, lang=tr("en"))
    return f"<!DOCTYPE html>\n{whole}\n".encode("utf-8", "replace")


def brief(report: Report) -> str:
    """The headline and the tables, without styles."""
    figures = report.figures
    steps = report.steps
    note = tag("p", _checked(report)) if report.reopened else None
    parts = tag("h4", title_of(figures, steps)), note, facts(summary_lines(figures))
    sites = tag("div", site_table(steps), style="max-height: 24em; overflow: auto")
    # Without these classes, a notebook would set a text between two dollar signs as a formula.
    return str(tag("div", *parts, sites, kind="tex2jax_ignore mathjax_ignore"))


def _checked(report: Report) -> str:
    if report.reopened:
        return tr("These figures were read from a stored result. They were not checked again.")
    if kind_of(report.figures).is_route:
        return tr("Every stretch that is served, and every link and rule, was verified.")
    return tr("Every link and rule was verified, with all the new sites in place.")


def _map(picture: Picture) -> Html:
    legend = [tag("li", _image(icon, ""), meaning) for icon, meaning in picture.legend]
    key = tag("ul", *legend, kind="legend") if legend else None
    return tag("figure", together([_image(picture.png, tr("A map of the plan")), key]), kind="map")


def _image(png: bytes, meaning: str) -> Html:
    return tag("img", src=f"data:image/png;base64,{base64.b64encode(png).decode()}", alt=meaning)

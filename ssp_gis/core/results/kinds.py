"""How a corridor, a tree and a route differ once solved: in their words, and in two column names.

It needs no numpy, as the QGIS panel shows a stored result without one.
"""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from ..common.language import tr


class ResultKind(NamedTuple):
    is_chain: bool
    """Whether its sites come in one order, from a start to an end."""
    key: str
    """The column that numbers the sites."""
    size: str
    """The summary's column that counts the links."""
    link_noun: str
    label: str
    """Beside its headline."""
    title: str
    """Of its map, and of its group of layers."""
    ends: str
    """What a legend calls the places that it joins."""
    is_route: bool = False
    """Whether it serves given lines. Its sites are numbered as a tree's, and it has no doors."""


def result_kind(*, tree: bool) -> ResultKind:
    """The words and column names of a tree, or of a corridor."""
    if tree:
        return ResultKind(
            is_chain=False,
            key="node",
            size="n_links",
            link_noun="link",
            label=tr("Tree"),
            title=tr("Secure tree"),
            ends=tr("Place to join"),
        )
    return ResultKind(
        is_chain=True,
        key="step",
        size="hops",
        link_noun="hop",
        label=tr("Corridor"),
        title=tr("Secure corridor"),
        ends=tr("Start and end"),
    )


def route_kind() -> ResultKind:
    return result_kind(tree=True)._replace(
        label=tr("Route"), title=tr("Secure route"), is_route=True
    )


def kind_of(summary: Container[str]) -> ResultKind:
    """Tell by the columns of a summary, which is all that a released file has to say so."""
    if "route_length_m" in summary:
        return route_kind()
    return result_kind(tree="n_terminals" in summary)

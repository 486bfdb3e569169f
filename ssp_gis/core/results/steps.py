"""One site of a result, as the panel lists it and the crew's file stores it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..common.phrases import Identity

AGAIN = "again"
"""The role of a step at a site that an earlier step has passed, and paid for."""


class Step(NamedTuple):
    """Plain values only, so that a project can store it. None stands for what does not apply."""

    number: int
    """Its step in a corridor, or its node in a tree."""
    role: str
    name: str | None
    id: Any
    lon: float | None
    lat: float | None
    distance_m: float | None
    door_m: float | None
    """These two are of the link that leads to it."""
    cost: float | None
    """For an end that must be built, its price, which is None if that is unknown."""
    tolerance_m: float | None
    pinned: bool = False
    tolerance_note: str | None = None
    """What may go wrong although the site is within its tolerance."""
    from_node: int | None = None
    """In a tree, the node that it hangs from."""
    ground_m: float | None = None
    mast_m: float | None = None
    clearance_m: float | None = None
    """These three are given under terrain. The last is of the link that leads to it."""
    route: int | None = None
    """With a backup, 1 or 2; and 0 for the ends."""
    x: float | None = None
    y: float | None = None
    """In the result's plane."""
    way: Sequence[Sequence[float]] = ()
    """The longitude and latitude of each vertex of a line of the path, if one ends here."""
    to_build: bool = False
    """Whether it is an end or a terminal at which no site stands."""
    served_m: float | None = None
    """How much of a route it serves. A relay serves none."""
    has_own_id: bool = False
    """Whether its id is the user's own, and no mere number of a row."""

    @property
    def called(self) -> str | None:
        """Its name, or else its own id."""
        return Identity(self.name, self.id, self.has_own_id).called

    @property
    def label(self) -> str:
        """The step's number, with a b on a backup's second route."""
        return f"{self.number}b" if self.route == 2 else str(self.number)


class Stretch(NamedTuple):
    """A part of a way that one site serves, or a gap. Its place is that of its middle."""

    site: int | None
    """Its place in the list of steps."""
    length_m: float
    x: float
    y: float
    lon: float | None
    lat: float | None


def step_before(steps: Sequence[Step], k: int) -> Step:
    """The one from which a link leads to `steps[k]`."""
    if (node := steps[k].from_node) is not None:
        return steps[node]
    return steps[0 if steps[k].number == 1 else k - 1]


def has_second_route(steps: Sequence[Step]) -> bool:
    return any(step.route == 2 for step in steps)


def with_the_end_once(steps: Sequence[Step]) -> Sequence[Step]:
    """The steps to list or to draw. A second route would close with the end again."""
    return steps[:-1] if has_second_route(steps) else steps

"""Each link from the side, as a small drawing in SVG."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...common.language import tr
from ...common.phrases import length
from ...terrain.sketch import Sketch
from ..steps import Step
from ..words import headroom, spare_height
from .details import link_name
from .markup import Html, tag, together

_WIDTH = 320
_HEIGHT = 110
_MARGIN = 8
_MOST_DRAWN = 48


def profiles(figures: Mapping[str, Any], steps: Sequence[Step], sketches: Sequence[Sketch]) -> Html:
    """Draw the links from the side: all, or the tightest if there are too many."""
    said = tr(
        "The ground is brown, and is raised by the Earth's curve. The black line is the line of "
        "sight between the two masts. Heights are drawn to a larger scale than lengths."
    )
    if needed := headroom(figures["frequency_mhz"], figures["sight_margin_m"]):
        said += " " + tr("The blue band around it must be clear too: {0}.").format(needed)
    if len(sketches) > _MOST_DRAWN:
        said += " " + tr("These are the {0} links with least to spare.").format(_MOST_DRAWN)
    tightest = sorted(range(1, len(steps)), key=lambda k: steps[k].clearance_m or 0)[:_MOST_DRAWN]
    drawn = (_figure(steps, k, sketches[k - 1]) for k in sorted(tightest))
    return together([tag("p", said), tag("div", *drawn, kind="profiles")])


def _figure(steps: Sequence[Step], k: int, sketch: Sketch) -> Html:
    """Draw the link that leads to `steps[k]`, with its caption."""
    spare = spare_height(steps[k].clearance_m or 0)
    caption = tr("The link {0}: {1} long, with {2} to spare")
    caption = caption.format(link_name(steps, k), length(sketch.length_m), spare)
    drawing = tag("svg", *_shapes(sketch), viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img")
    return tag("figure", drawing, tag("figcaption", caption))


def _shapes(sketch: Sketch) -> list[Html]:
    """Draw a link's ground, Fresnel zone, line of sight and two masts, as elements of SVG."""
    last = len(sketch.ground) - 1
    (line, above, below) = sketch.sight
    low = min(*sketch.ground, *sketch.feet)
    high = max(*above, *sketch.ground)

    def at(step: int, metres: float) -> str:
        x = _MARGIN + (_WIDTH - 2 * _MARGIN) * step / last
        return (
            f"{x:.1f},{_MARGIN + (_HEIGHT - 4 * _MARGIN) * (high - metres) / (high - low or 1):.1f}"
        )

    def along(heights: Iterable[float]) -> list[str]:
        return [at(step, metres) for step, metres in enumerate(heights)]

    floor = [f"{x},{_HEIGHT}" for x in (_WIDTH - _MARGIN, _MARGIN)]
    shapes = [
        tag("polygon", points=" ".join(along(sketch.ground) + floor), fill="#B9A98C"),
        tag("polygon", points=" ".join(along(above) + along(below)[::-1]), fill="#9AD0F0"),
        tag("polyline", points=f"{at(0, line[0])} {at(last, line[-1])}", stroke="black"),
    ]
    for step, foot, top in zip((0, last), sketch.feet, sketch.tops):
        mast = f"{at(step, foot)} {at(step, top)}"
        x, anchor = (_WIDTH - 1.5 * _MARGIN, "end") if step else (1.5 * _MARGIN, "start")
        shapes.append(tag("polyline", points=mast, stroke="black", stroke_width=3))
        shapes.append(
            tag(
                "text", tr("ground {0:,.0f} m").format(foot), x=x, y=_HEIGHT - 4, text_anchor=anchor
            )
        )
    return shapes

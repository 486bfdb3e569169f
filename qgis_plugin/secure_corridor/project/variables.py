"""The figures of the result on show as the project's variables, for labels in a print layout."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..core.results.words import headline, summary_lines

_PREFIX = "secure_corridor_"


def publish(project: Any, figures: Mapping[str, Any] | None) -> None:
    """Set the variables. None removes them, so that no layout prints an earlier result's."""
    values = {}
    if figures is not None:
        lines = "\n".join(f"{label}: {value}" for label, value in summary_lines(figures))
        values = {**figures, "headline": headline(figures), "summary": lines}
    before = project.customVariables()
    after = {name: value for name, value in before.items() if not name.startswith(_PREFIX)}
    after.update({_PREFIX + name: value for name, value in values.items() if value is not None})
    if after != before:
        project.setCustomVariables(after)

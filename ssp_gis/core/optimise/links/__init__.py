"""Which links the rules allow, among the sites of a region and a list of spots."""

from __future__ import annotations

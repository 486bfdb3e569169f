"""Lines and the rules in; the cheapest sites that serve those lines out. It is a set cover."""

from __future__ import annotations

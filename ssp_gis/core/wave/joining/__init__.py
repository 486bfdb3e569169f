"""Joining legs at via sites, so that no new site shuts a door of another leg."""

from __future__ import annotations

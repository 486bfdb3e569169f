"""A second name for `CorridorLayers`, which lays out a corridor with a backup or without."""

from .corridor import CorridorLayers

corridor_layers = CorridorLayers

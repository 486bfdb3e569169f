"""The allowances for rounding that several stages must agree on."""

SAME_COST = 1 - 1e-9
"""A cost that is at least this share of another is no cheaper: sums of prices are rounded."""

REPORTED_ROOM = 0.999
"""A site moved by all of its room would shut a door to a point, so this share is reported."""

ENOUGH_ROOM = 0.998
"""The share of the room that was sought that the verifier must find: its report, and rounding."""

EXTRA_ROOM = 1.002
"""The search seeks this multiple of a demanded tolerance, so that `ENOUGH_ROOM` of it will do."""

MOST_DRIFT_M = 5.0
"""Two PROJ installs may shift a datum this differently."""

SAME_VERTEX = 1e-3
"""Corners within this fraction of the thinnest door that counts are one."""


def proved_bound(bound: float, cost: float) -> float:
    """The bound to report beside a cost: that very cost, if it is met but for rounding."""
    return float(cost if bound >= cost * SAME_COST else bound)


RASTER_ERROR_M = 10.0
"""By how much a common raster, such as SRTM's, may have the ground too low."""

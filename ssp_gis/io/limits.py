"""Sizes past which a file is refused. All 8 million US Census blocks fit well within them."""

from __future__ import annotations

from ..core.common.errors import SspError

MOST_ROWS = 30_000_000
LONGEST_LINE = 4 * 2**20
MOST_UNPACKED = 4 * 2**30
MOST_COLUMNS = 2_000
MOST_PACKING = 100
"""Tables of sites pack to about a fifth; only padding and repeats pack to a hundredth."""
ALWAYS_UNPACKED = 32 * 2**20
MOST_HELD = 256 * 2**20
"""Longer text is checked to its end before any of it is kept in memory."""


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise SspError(f"It has more than the limit of {MOST_ROWS:,} rows. Split it by region.")


def check_unpacked(size: int) -> None:
    """Refuse data that is too many bytes long once unpacked."""
    if size > MOST_UNPACKED:
        raise SspError(
            f"It unpacks to more than the limit of {MOST_UNPACKED / 2**30:g} GiB. "
            "Take out the sites that you need, and pass that file."
        )


def check_packing(size: int, packed: int, *, allowed: int | None = None) -> None:
    """Refuse a small file that would fill the memory, unless it stays within `allowed` bytes."""
    if size > max(MOST_PACKING * packed, allowed or ALWAYS_UNPACKED):
        raise SspError(
            f"It unpacks to more than the limit of {MOST_PACKING} times its size. If it does hold "
            "sites, unpack it or save it as CSV, and pass that file."
        )


def check_cells(lines: int, columns: int, size: int) -> None:
    """Refuse a huge table of mostly missing cells, which fill the memory but not the file."""
    if lines * columns > max(2 * size, 5_000_000):
        raise SspError(
            f"Most of its {lines:,} lines are empty, or far shorter than its header. Delete those."
        )


def line_too_long() -> SspError:
    return SspError(
        f"It has a line longer than the limit of {LONGEST_LINE / 2**20:g} MiB. "
        "Check that it is a table with one site to a line."
    )

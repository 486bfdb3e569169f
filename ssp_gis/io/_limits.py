"""Sizes past which a file is refused. All 8 million US Census blocks fit well within them."""

from __future__ import annotations

from ..core.errors import SspError

MOST_ROWS = 30_000_000
LONGEST_LINE = 4 * 2**20
MOST_UNPACKED = 4 * 2**30
MOST_COLUMNS = 2_000


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise SspError(f"It has more than the limit of {MOST_ROWS:,} rows. Split it by region.")


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED:
        raise SspError(
            f"It unpacks to more than the limit of {MOST_UNPACKED / 2**30:g} GiB. "
            "Take out the sites that you need, and pass that file."
        )


def line_too_long() -> SspError:
    return SspError(
        f"It has a line longer than the limit of {LONGEST_LINE / 2**20:g} MiB. "
        "Check that it is a table with one site to a line."
    )

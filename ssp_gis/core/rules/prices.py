"""Prices as people type them: ``1200``, ``$1,200``, ``1.200,00 €`` or ``1 200``."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, Callable, NamedTuple

import numpy as np

from ..common import numerals
from ..common.arrays import Array
from ..common.errors import SspError
from ..common.language import tr

HIGHEST = 1e300
"""A sum of higher prices would not fit in a float."""

_CODES = (
    "AED ARS AUD BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW "
    "MXN MYR NGN NOK NZD PEN PHP PKR PLN RMB RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR "
    "EURO EUROS FR FT KČ KR LEI R RP RS ZŁ 元 円"
)
"""Only these count as a currency: other letters, as in ``12K`` or ``3 MIO``, change the amount."""
_SYMBOL = "[A-Z]{0,2}[$£¥฿\u20a0-\u20c0]"
_CURRENCY = rf"({_SYMBOL}|(?:{'|'.join(_CODES.split())})\.?)"
_PRICE = re.compile(rf"(-?)(?:{_CURRENCY} ?)?([+-]?[.,]?\d.*?)(?:[.,]--?)?(?: ?{_CURRENCY})?")
_SAME_CURRENCY = {"USD": "$", "US$": "$", "EUR": "€", "EURO": "€", "EUROS": "€", "GBP": "£"}


class Prices(NamedTuple):
    """A column that was read. Infinity marks a row that cannot be used."""

    values: Array
    currency: str | None = None


class Amount(float):
    """One price that was typed with its currency."""

    currency: str | None = None


class _Typed(NamedTuple):
    digits: str
    currency: str | None


def prices_of(
    values: Iterable[Any], column: str, layer: str, warn: Callable[[str], object]
) -> Prices:
    """Read a column of numbers or of text. None, NaN and blank text become infinity."""
    where = tr("The column '{0}' of {1}").format(column, layer)
    currency = None
    if not (isinstance(values, np.ndarray) and values.dtype.kind == "f"):
        cells = list(values)
        texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
        read, currency = _read_texts(list(texts), where, warn)
        values = np.array([read[x] if isinstance(x, str) else _float(x, where) for x in cells])
    if (values < 0).any():
        raise SspError(
            tr(
                "{0} has a negative price, {1:g}. Use 0 or more, or leave it empty where the row "
                "cannot be used."
            ).format(where, values[values < 0][0])
        )
    if ((values > HIGHEST) & (values < np.inf)).any():
        raise too_high(where)
    return Prices(np.where(np.isnan(values), np.inf, values), currency)


def typed_price(text: str, warn: Callable[[str], object]) -> Amount | None:
    """Parse one price, as on the command line. None if it is no price, and so may name a column."""
    try:
        read, currency = _read_texts([text], tr("The price"), warn)
    except SspError:
        return None
    amount = Amount(read[text])
    amount.currency = currency
    return amount


def one_currency(prices: Iterable[Any], where: str) -> str | None:
    """The currency of those prices that state one. Raises if they differ."""
    stated = sorted({getattr(price, "currency", None) or "" for price in prices} - {""})
    if len(stated) > 1:
        raise SspError(
            tr("{0} mixes the currencies {1}. Convert all prices to one.").format(
                where, tr(" and ").join(stated)
            )
        )
    return stated[0] if stated else None


def _read_texts(
    texts: Sequence[str], where: str, warn: Callable[[str], object]
) -> tuple[dict[str, float], str | None]:
    """The amount of each text, and the currency of them all."""
    typed = {text: _split(text) for text in texts}
    currency = one_currency(typed.values(), where)
    usual = _usual_mark([one.digits for one in typed.values()], currency, where, warn)
    read = {}
    for text, (digits, _) in typed.items():
        mark = numerals.decimal_mark(digits) or usual
        if mark is None:  # Money has no three decimals, so its one mark groups thousands.
            mark = "," if re.fullmatch(numerals.DOUBTFUL, digits) and "." in digits else "."
        if text.strip() and math.isnan(amount := numerals.number(digits, mark)):
            amount = _float(text, where)  # Such as "inf".
        read[text] = amount if text.strip() else math.nan
    return read, currency


def _split(text: str) -> _Typed:
    """Split a typed price into its tidied digits and its currency, if it states one."""
    plain = " ".join(text.translate(numerals.LOOKALIKES).upper().split())
    if not (found := _PRICE.fullmatch(plain)) or (found[2] and found[4] and found[2] != "$"):
        return _Typed(numerals.tidy(text), None)
    sign, before, digits, after = found.groups()
    currency = (after or before or "").rstrip(".")
    return _Typed(sign + numerals.tidy(digits), _SAME_CURRENCY.get(currency, currency) or None)


def _usual_mark(
    words: Sequence[str], currency: str | None, where: str, warn: Callable[[str], object]
) -> str | None:
    """The decimal mark for values such as 1.200. None if they are money, and nothing else tells."""
    doubtful = [word for word in words if re.fullmatch(numerals.DOUBTFUL, word)]
    proved = {numerals.decimal_mark(word) for word in words} - {None}
    if not doubtful or len(proved) == 1:
        return next(iter(proved), ".")
    if not proved and currency:
        return None
    dotted = [word for word in doubtful if "." in word]
    if proved or 0 < len(dotted) < len(doubtful) or numerals.dots_look_like_groups(words):
        raise SspError(
            tr(
                "{0} holds '{1}', whose mark may set off decimals or thousands. Write the prices "
                "with a decimal point, and without grouping their digits."
            ).format(where, (dotted or doubtful)[0])
        )
    if dotted:
        note = tr("{0} holds '{1}', whose dot was read as a decimal point, not as thousands.")
        warn(note.format(where, dotted[0]))
    return "."


def _float(value: Any, where: str) -> float:
    """Convert a cell to a float, with NaN for None. Raise if it is no price."""
    try:
        return math.nan if value is None else float(value)
    except OverflowError:
        raise too_high(where) from None
    except (TypeError, ValueError):
        raise SspError(
            tr(
                "{0} holds '{1!s:.40}', which is no price. Use plain numbers, and leave it empty "
                "where the row cannot be used."
            ).format(where, value)
        ) from None


def too_high(where: str) -> SspError:
    """Make the error for a price above `HIGHEST`."""
    return SspError(
        tr(
            "{0} has a price over {1:g}, which is too high to add up. For a site that cannot be "
            "used, give infinity, or leave its price empty."
        ).format(where, HIGHEST)
    )


def no_column(column: str, layer: str, columns: Sequence[Any]) -> SspError:
    """Make the error for a missing column of prices, which lists the layer's columns."""
    names = ", ".join(map(str, columns[:20])) or "none"
    return SspError(
        tr("There is no column '{0}' of prices in {1}. Its columns: {2}.").format(
            column, layer, names
        )
    )

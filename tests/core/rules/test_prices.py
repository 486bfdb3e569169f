"""Prices as people type them are read rightly, or refused."""

import numpy as np
import pytest
from helpers import FOUR_SITES

from ssp_gis import Rules, SspError, SspWarning, secure_corridor, secure_tree
from ssp_gis.api.rules import column_prices
from ssp_gis.core.rules.prices import prices_of


def read_prices(values, warn=pytest.fail):
    return prices_of(values, "price", "the sites", warn).values.tolist()


@pytest.mark.parametrize(
    "texts",
    [
        ["850", "1200", "1.2e6"],
        ["850", "1,200", "1,200,000"],
        ["$850", "$1,200", "$ 1,200,000.00"],
        ["850,00 €", "1.200,00\xa0€", "EUR 1.200.000"],
        ["850,-", "1.200,-", "1.200.000,-"],
        ["850", "1 200", "1\u202f200\u202f000,0"],
        ["CHF 850.–", "CHF 1’200", "1'200'000.00"],
        ["₹850", "₹1,200", "₹12,00,000"],
        ["R$ 850", "R$ 1.200", "R$1200000"],
        ["850 zł", "1 200 zł", 1_200_000],
        ["８５０円", "１，２００円", "1200000"],
    ],
)
def test_prices_as_they_are_typed(texts):
    assert read_prices([*texts, "", None, "inf"]) == [850, 1200, 1_200_000, *[np.inf] * 3]


def test_other_values_settle_a_mark_before_three_digits():
    assert read_prices(["1.200", "2.5"]) == read_prices(["1,200", "2,5"]) == [1.2, 2.5]
    assert read_prices(["1.200", "2,5"]) == read_prices(["1,200", "2.5"]) == [1200, 2.5]
    assert read_prices(["0.125", "0,125"]) == [0.125, 0.125]
    notes = []
    assert read_prices(["1.125", "2"], notes.append) == [1.125, 2]
    assert "read as a decimal point" in notes[0]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["$5", "5 €"], r"mixes the currencies \$ and €"),
        (["5 SEK", "5 NOK"], "mixes the currencies NOK and SEK"),
        (["850", "1.200"], "decimals or thousands"),
        (["1,200", "1.200"], "decimals or thousands"),
        (["1,5", "1.5", "1.200"], "decimals or thousands"),
        (["-$5"], "negative"),
        (["(1,200)"], "negative"),
        *(([text], "no price") for text in ("12k", "$3 MIO", "5%", "1.2.2020", "10-20", "€5 $")),
        ([10**400], "too high"),
        ([1e301], "too high"),
    ],
)
def test_what_is_doubtful_is_refused(values, words):
    with pytest.raises(SspError, match=words):
        read_prices(values)


def test_all_layers_share_one_currency():
    sites, spots = FOUR_SITES.assign(price="$5"), FOUR_SITES.assign(price="5 €")
    rules = Rules(candidates=spots, build_cost="price", secure_cost="price")
    with pytest.raises(SspError, match=r"mixes the currencies \$ and €"):
        secure_corridor(sites, 0, 3, rules=rules)
    assert secure_corridor(sites.assign(price="EUR 7"), 0, 3, rules=rules).optimal


@pytest.mark.parametrize(
    ("rows", "right"),
    [
        ("lon;lat;price|8,5;47,25;850|8,6;47,5;1.200|8,7;47,75;12.000", [850, 1200, 12000]),
        ("lon;lat;price|8,5;47,25;1.250|8,6;47,5;1.200|8,7;47,75;", [1250, 1200, np.inf]),
        ("lon;lat;price|8,5;47,25;0,5|8,6;47,5;1.200|8,7;47,75;1,200", [0.5, 1200, 1.2]),
        ("lon;lat;price|8,5;47,25;0.5|8,6;47,5;1.200|8,7;47,75;1e3", [0.5, 1.2, 1000]),
        ("lon,lat,price|8.5,47.25,850|8.6,47.5,1.200|8.7,47.75,inf", [850, 1.2, np.inf]),
        ("x;y;ha;price|500100;5200100;2,5;850|500200;5200300;3;1.200", [850, 1200]),
        ('x,y,price|"500,100.5","5,200,100.5","1,200"|"500,200.5","5,200,300.5",7', [1200, 7]),
        ("x;y;price|500100;5200100;12.000|500200;5200300;1.200", [12_000, 1200]),
        ("x;y;price|500100;5200100;1.125|500200;5200300;2.375", [1.125, 2.375]),
        ("x,y,price|500100,5200100,850|500200,5200300,1.200", None),
    ],
)
def test_a_table_has_one_decimal_mark(read, rows, right):
    table = read(rows.replace("|", "\n") + "\n", crs=32632 if rows[0] == "x" else None)
    every = np.arange(len(table))
    if right is None:
        with pytest.raises(SspError, match="decimals or thousands"):
            column_prices(table, "price", "the sites", every)
    else:
        assert column_prices(table, "price", "the sites", every).values.tolist() == right


def test_dots_that_group_thousands_are_announced(read):
    with pytest.warns(SspWarning, match=r"price, the dots in values such as 1\.200 .* thousands"):
        read("lon;lat;price\n8,5;47,25;850\n8,6;47,5;1.200\n")


@pytest.mark.parametrize(
    "name", ["build_cost", "secure_cost", "max_range", "min_door", "tolerance"]
)
@pytest.mark.parametrize("number", [10**400, -(10**5000)], ids=["huge", "hugely negative"])
def test_a_number_that_no_float_holds_is_refused(name, number):
    with pytest.raises(SspError, match=r"too high|over 300 digits"):
        options = {name: number} if name == "tolerance" else {"rules": Rules(**{name: number})}
        secure_corridor(FOUR_SITES, 0, 3, **options)


@pytest.mark.slow
@pytest.mark.parametrize("price", [1e-300, 1e300])
def test_the_unit_of_money_does_not_matter(illinois, price):
    sites = illinois[::12]
    places = list(sites.index[::35])
    for ask in (
        lambda rules: secure_tree(sites, places, rules=rules),
        lambda rules: secure_corridor(sites, *places[:2], rules=rules),
    ):
        usual, scaled = (ask(Rules(build_cost=p / 2, secure_cost=p)) for p in (1.0, price))
        assert scaled.cost == pytest.approx(usual.cost * price, rel=1e-9, abs=0) and usual.cost
        assert len(repr(scaled)) < 150
    apart = Rules(build_cost=price, secure_cost=1 / price)
    assert secure_corridor(sites, *places[:2], rules=apart).cost < 1e-290

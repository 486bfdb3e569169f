"""OpenDocument spreadsheets, as LibreOffice writes them."""

import pytest
from helpers import zipped

from ssp_gis import SspError


def cell(shown, attributes=""):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


def row(cells, times=1):
    rest = '<table:table-cell table:number-columns-repeated="16380"/>'
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}{rest}</table:table-row>'


def book(**sheets):
    tables = (f'<table:table table:name="{k}">{rows}</table:table>' for k, rows in sheets.items())
    content = f"<office:document-content>{''.join(tables)}</office:document-content>"
    return zipped({"content.xml": content, "META-INF/manifest.xml": ""})


HEADER = row("".join(map(cell, ["name", "a", "b", "code", "lat", "lon"])))


def test_stored_values_under_a_title(read, wells):
    cells = cell("{name}") + cell('x<text:s text:c="2"/>y', 'table:number-columns-repeated="2"')
    cells += cell("00{k}", 'office:value="{k}"')
    cells += cell("47,3", 'office:value="{lat}"') + cell("8,5", 'office:value="{lon}"')
    rows = row(cell("Our wells")) + row("", 2) + HEADER + wells.each(row(cells)) + row("", 10**6)
    wells.check(sites := read(book(about=row(cell("Notes")), wells=rows), "a.ods"))
    assert (sites.b[0], sites.code[0]) == ("x y", "001")
    wells.check(read(zipped({"a.ods": book(wells=rows)}), "a.zip"))


@pytest.mark.slow
def test_repeats_count_against_the_limits(read):
    for times, words in ((10**9, "30,000,000 rows"), (10**5, "100 times its size")):
        with pytest.raises(SspError, match=words):
            read(book(a=HEADER + row(cell("x" * 30_000), times)), "a.ods")


def test_an_error_is_not_its_stored_zero_and_a_padded_fraction_is_not_rounded(read, wells):
    cells = cell("{name}") + cell("#N/A", 'office:value="0"')
    cells += cell("#BEZUG!", 'office:value="0" calcext:value-type="error"') + cell("1")
    cells += cell("047", 'office:value="{lat}"') + cell("009", 'office:value="{lon}"')
    wells.check(sites := read(book(wells=HEADER + wells.each(row(cells))), "a.ods"))
    assert (sites.a[0], sites.b[0]) == ("#N/A", "#BEZUG!")

"""Encodings."""

import pytest

from ssp_gis import SspWarning


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1250", "Łódź Śródmieście"),
        ("cp1251", "Нижний Новгород Москва"),
        ("cp437", "München Köln"),
    ],
)
def test_code_pages_are_guessed_aloud(read, encoding, name):
    data = f"name,lat,lon\n{name},1,2\n".encode(encoding)
    with pytest.warns(SspWarning, match="--encoding"):
        assert read(data).name[0] == name
    assert read(data, encoding=encoding).name[0] == name


def test_one_stray_byte_does_not_spoil_utf8(read):
    with pytest.warns(SspWarning, match="not valid UTF-8"):
        sites = read("name,lat,lon\nZürich São José,1,2\n".encode() + b"\x92,3,4\n")
    assert sites.name[0] == "Zürich São José"

"""Encodings."""

import pytest

from ssp_gis import SspError, SspWarning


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


def test_a_stray_byte_in_utf8_is_announced_and_can_be_found(read):
    data = "name,lat,lon\nZürich São José,1,2\n".encode() + b"\x92,3,4\n"
    with pytest.warns(SspWarning, match="not UTF-8.*--encoding"):
        assert len(read(data)) == 2
    with pytest.raises(SspError, match="Line 3 is not valid utf-8"):
        read(data, encoding="utf-8")


def test_the_guess_looks_at_the_whole_file(read):
    data = b"name,lat,lon\n" + b"plain,1,2\n" * 30_000 + "München Köln,3,4\n".encode("cp1252")
    with pytest.warns(SspWarning, match="--encoding"):
        assert read(data).name.iloc[-1] == "München Köln"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("padding", [0, 400])
def test_unicode_needs_no_note(read, recwarn, encoding, padding):
    text = "name,lat,lon\n" + "Zürich,1.5,2.5\n" * 40
    assert read(text.encode(encoding) + bytes(padding), crs=4326).name[0] == "Zürich"
    assert not [note for note in recwarn if note.category is SspWarning]


@pytest.mark.parametrize("data", [bytes(8), bytes(range(256)) * 4])
def test_binary_data_is_refused(read, data):
    with pytest.raises(SspError, match="not a kind of file"):
        read(data)

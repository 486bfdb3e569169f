"""Formats that are sets of files."""

import pytest
from helpers import zipped

from ssp_gis import SspError, SspWarning, read_sites

MAPINFO = {"driver": "MapInfo File"}


@pytest.mark.sampled
@pytest.mark.parametrize("folder", ["plain", "new!;%41"])
@pytest.mark.parametrize("name", ["a.gdb", "a.tab", "a.mif"])
def test_loose_and_zipped(read, spread, wells, engine, monkeypatch, name, folder):
    driver = "OpenFileGDB" if name == "a.gdb" else "MapInfo File"
    files = wells.files(name, wells.frame().to_crs(32632), driver=driver)
    place = spread(files, folder)
    monkeypatch.setattr("tempfile.tempdir", str(spread({"keep": ""}, folder + "tmp")))
    wells.check(read_sites(place / name, engine=engine))
    assert len([file for file in place.rglob("*") if file.is_file()]) == len(files)
    for rename in (str, lambda part: f"Deep/{part.upper()}", lambda part: part.split("/")[-1]):
        members = {rename(part): data for part, data in files.items()}
        wells.check(read(zipped(members), "a.zip", engine=engine))


def test_the_layers_of_a_geodatabase(tmp_path, wells, engine):
    path = tmp_path / "a.gdb"
    wells.districts().to_file(path, layer="districts", driver="OpenFileGDB")
    wells.frame().to_file(path, layer="wells", driver="OpenFileGDB")
    wells.check(read_sites(path / "gdb", engine=engine))
    assert len(read_sites(path, layer="districts", engine=engine)) == 3
    table = max(path.glob("*.gdbtable"))
    table.write_bytes(table.read_bytes()[:-30])
    with pytest.raises(SspError, match="cut short"):
        read_sites(path, layer="wells", engine=engine)
    (path / "a00000001.gdbtable").unlink()
    with pytest.raises(SspError, match="Geodatabase lacks"):
        read_sites(path, engine=engine)


@pytest.mark.parametrize("charset", ["Neutral", "WindowsLatin1"])
def test_a_mif_from_windows(spread, wells, engine, charset):
    head = f'VERSION 300\nCharset "{charset}"\nDelimiter ";"\nColumns 2\n name Char(9)\n'
    head += " text Integer\nData\n"
    files = {
        "A.MIF": (head + wells.each("Point {lon} {lat}\n Symbol (35,0,12)\n")).replace(
            "\n", "\r\n"
        ),
        "A.MID": wells.each('"{name}";{k}\r\n').encode("cp1252"),
    }
    for name in files:
        wells.check(read_sites(spread(files) / name, engine=engine))
    files["A.MID"] = b'"a";1\r\n'
    with pytest.raises(SspError, match="cut short"):
        read_sites(spread(files) / "A.MIF", engine=engine)


@pytest.mark.parametrize("part", ["a.dat", "a.id", "a.mif", "a.mid", "a.gdb/a00000009.gdbtablx"])
def test_a_part_that_is_cut_short(spread, wells, engine, part):
    name = {"dat": "a.tab", "id": "a.tab", "mif": "a.mif", "mid": "a.mif"}.get(part[2:], "a.gdb")
    files = wells.files(name, driver="OpenFileGDB" if name == "a.gdb" else "MapInfo File")
    files[part] = files[part][: len(files[part]) * 2 // 3]
    with pytest.raises(SspError, match="cut short"):
        read_sites(spread(files) / name, engine=engine)


def test_a_tab_needs_its_parts(spread, wells, engine):
    folder = spread(wells.files("a.tab", **MAPINFO))
    (folder / "a.id").unlink()
    with pytest.raises(SspError, match=r"lacks its \.id"):
        read_sites(folder / "a.tab", engine=engine)


def test_a_dbf_of_another_length(spread, wells, engine):
    five, three = wells.files("a.shp"), wells.files("a.shp", wells.frame()[:3])
    with pytest.raises(SspError, match=r"5 shapes, but its \.dbf file has 3"):
        read_sites(spread(five | {"a.dbf": three["a.dbf"]}) / "a.shp", engine=engine)
    with pytest.warns(SspWarning, match=r"3 shapes, but its \.dbf file has 5"):
        read_sites(spread(three | {"a.dbf": five["a.dbf"]}) / "a.shp", engine=engine)


@pytest.mark.parametrize(
    ("charset", "codec", "name"), [("Hebrew", "cp1255", "חיפה"), ("Vietnamese", "cp1258", "Sơn La")]
)
def test_a_mif_keeps_its_last_letters(spread, engine, charset, codec, name):
    head = f'Version 300\nCharset "Windows{charset}"\nColumns 1\n name Char(9)\nData\n'
    files = {"a.mif": head + "Point 35 32.8\n", "a.mid": f'"{name}"\n'.encode(codec)}
    assert read_sites(spread(files) / "a.mif", engine=engine).name.tolist() == [name]

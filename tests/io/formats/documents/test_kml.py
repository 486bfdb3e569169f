"""Folders, and pins with outlines."""

import pytest

PIN = "<Point><coordinates>{lon},{lat}</coordinates></Point>"
RING = "<LinearRing><coordinates>8,47 {lon},47 10,49 8,48 8,47</coordinates></LinearRing>"
OUTLINE = f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>"
LINE = "<LineString><coordinates>8,47 9,48</coordinates></LineString>"


def mark(*shapes, name="{name}"):
    shape = f"<MultiGeometry>{''.join(shapes)}</MultiGeometry>" if shapes[1:] else shapes[0]
    return f"<Placemark><name>{name}</name>{shape}</Placemark>"


def folder(name, body):
    return f"<Folder><name>{name}</name>{body}</Folder>"


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def test_folders_are_read_together(read, wells, engine):
    first, second, third, rest = (
        wells.each(mark(PIN), slice(*ends)) for ends in ((0, 1), (1, 2), (2, 3), (3, 5))
    )
    body = first + folder("old", folder("dry", second) + folder("wet", third)) + folder("wet", rest)
    text = kml(body + folder("zones", wells.each(mark(OUTLINE, name="zone"))))
    wells.check(sites := read(text, "a.kml", engine=engine))
    assert sites.folder.fillna("").tolist() == ["", "dry", "wet", "wet", "wet"]
    for layer, count in (("dry", 1), ("old", 2), ("wet", 3), ("zones", 5)):
        assert len(read(text, "a.kml", engine=engine, layer=layer)) == count


@pytest.mark.parametrize(
    "site",
    [mark(OUTLINE, PIN), mark(PIN, OUTLINE, OUTLINE, LINE), mark(PIN) + mark(OUTLINE)],
    ids=range(3),
)
def test_a_pin_with_its_outline_is_one_site(read, wells, engine, site):
    wells.check(read(kml(wells.each(site)), "a.kml", engine=engine))


def test_outlines_alone_are_one_site(read, wells, engine):
    assert len(read(kml(wells.each(mark(OUTLINE, LINE, OUTLINE))), "a.kml", engine=engine)) == 5


@pytest.mark.parametrize("encoding", ["utf-16", "windows-1252", "gbk"])
def test_declared_encodings(read, wells, engine, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + kml(wells.each(mark(PIN)))
    wells.check(read(text.encode(encoding), "a.kml", engine=engine))

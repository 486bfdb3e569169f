"""SQL conditions."""

import pytest

from ssp_gis import read_sites


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("name ILIKE 'é%'", [0, 1]),
        ("name LIKE '_VRY'", [0]),
        ("name NOT LIKE 'É%' AND n < 3", [2]),
        ("name LIKE 'ΒΌΛΟΣ'", [2]),
        ("lower(name) = 'évry' OR upper(name) = 'ΒΌΛΟΣ'", [0, 2]),
        ("name LIKE '[*]!%%' ESCAPE '!'", [3]),
        ("n LIKE '4' AND upper(name) IS NULL", [4]),
    ],
)
def test_letter_case_in_any_alphabet(tmp_path, where, rows):
    names = ["Évry", "E\u0301vreux", "Βόλος", "[*]%x", ""]
    lines = [f"{k},{name},1,2" for k, name in enumerate(names)]
    (tmp_path / "a.csv").write_text("\n".join(["n,name,lat,lon", *lines]), "utf-8")
    assert read_sites(tmp_path / "a.csv", where=where).n.tolist() == rows


def test_where_compares_numbers_by_value(read):
    text = "GEOID,lat,lon,pop\n01001,40.5,-89,900\n2,NA,NA,\n"
    text += '19197,41,-88.1,"1,200"\n3,42,-100,"12,000"\n'
    for where, expected in (
        ("lon < -88.5", ["01001", "3"]),
        ("pop > 5000", ["3"]),
        ("2000 > GEOID AND GEOID IN (1001, 19197)", ["01001"]),
        ("GEOID LIKE '01%'", ["01001"]),
    ):
        assert read(text, where=where).GEOID.tolist() == expected
    assert len(read("lat;lon\n9,5;1\n40,5;1\n", where="lat > 40")) == 1


@pytest.mark.parametrize("where", ["adm1 = adm2", "adm2=adm1", "adm1 = 2nd", "NOT adm1 <> adm2"])
def test_a_digit_in_a_name_is_no_number(read, where):
    text = "adm1,adm2,2nd,lat,lon\nIL,IL,IL,40.1,-89.1\nMO,KS,KS,38.1,-91.2\nWI,WI,WI,43.1,-89.2\n"
    assert read(text, where=where).adm1.tolist() == ["IL", "WI"]

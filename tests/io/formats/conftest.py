import http.server
import tempfile
import threading
from pathlib import Path

import geopandas as gpd
import pytest
import shapely


class Wells:
    """Five sites, to be written in many ways."""

    rows = tuple(
        {"name": name, "lat": 47.25 + k * k / 64, "lon": 8.5 + k / 8}
        for k, name in enumerate(["Zürich", "Bach", "Moos", "Ried", "Tobel"])
    )

    def frame(self, **columns):
        points = [shapely.Point(row["lon"], row["lat"]) for row in self.rows]
        names = [row["name"] for row in self.rows]
        return gpd.GeoDataFrame({"name": names, **columns}, geometry=points, crs=4326)

    def districts(self):
        boxes = [shapely.box(k, 40, k + 1, 41) for k in range(3)]
        return gpd.GeoDataFrame({"name": list("ABC")}, geometry=boxes, crs=4326)

    def each(self, pattern, rows=slice(None)):
        return "".join(pattern.format(k=k + 1, **row) for k, row in [*enumerate(self.rows)][rows])

    def csv(self, header="name,lat,lon"):
        return f"{header}\n" + self.each("{name},{lat},{lon}\n")

    def files(self, name, frame=None, **options):
        """What GDAL writes, by relative path."""
        with tempfile.TemporaryDirectory() as folder:
            (self.frame() if frame is None else frame).to_file(Path(folder, name), **options)
            files = filter(Path.is_file, Path(folder).rglob("*"))
            return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}

    def check(self, sites, name="name"):
        points = sites.to_crs(4326).geometry
        found = sorted(zip(sites.rename(columns=str.lower)[name], points.y, points.x))
        assert found == [
            (name, pytest.approx(lat, abs=1e-5), pytest.approx(lon, abs=1e-5))
            for name, lat, lon in sorted(tuple(row.values()) for row in self.rows)
        ]


@pytest.fixture
def wells():
    return Wells()


@pytest.fixture
def spread(tmp_path):
    """Write files into a folder, and return it."""

    def run(files, folder="data"):
        for name, content in files.items():
            (path := tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / folder

    return run


@pytest.fixture
def server(monkeypatch):
    """The address of a server on this machine, which must get no request."""
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")  # GDAL can hold the lock that the server needs.
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.requestline)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listener:
        thread = threading.Thread(target=listener.serve_forever, args=[0.01])
        thread.start()
        yield f"http://127.0.0.1:{listener.server_port}"
        listener.shutdown()
        thread.join()
    assert requests == []

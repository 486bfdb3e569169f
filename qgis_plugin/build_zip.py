"""Build dist/secure_corridor.zip, which QGIS installs as it is.

The ZIP bundles the library's core and styles, so the repository keeps one copy of each.
"""

from __future__ import annotations

import argparse
import runpy
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAME = "secure_corridor"


def contents() -> dict[str, bytes]:
    """Gather the ZIP's files by name: the plugin, the library's core and styles, the licence."""
    plugin = ROOT / "qgis_plugin" / NAME
    library = ROOT / "ssp_gis"
    files = {"LICENSE": (ROOT / "LICENSE").read_bytes()}
    for base, patterns in (
        (plugin, ("**/*.py", "*.svg", "metadata.txt", "i18n/*.qm")),
        (library, ("core/**/*.py", "styles/*.qml", "styles/*.css")),
    ):
        for path in (path for pattern in patterns for path in base.glob(pattern)):
            files[path.relative_to(base).as_posix()] = path.read_bytes()
    version = runpy.run_path(str(library / "core/common/version.py"))["VERSION"]
    files["metadata.txt"] = files["metadata.txt"].replace(b"@VERSION@", version.encode())
    return files


def build(target: Path) -> None:
    """Write the plugin's ZIP to `target`. The same sources always give the same bytes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in sorted(contents().items()):
            member = zipfile.ZipInfo(f"{NAME}/{name}")  # Undated, so that builds are identical.
            member.external_attr = 0o100644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist" / f"{NAME}.zip")
    output = parser.parse_args().output
    build(output)
    print(f"Wrote {output}")

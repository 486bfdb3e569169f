"""The versions of the program and of its GeoPackage."""

VERSION = "0.3.0"
FORMAT_VERSION = 4

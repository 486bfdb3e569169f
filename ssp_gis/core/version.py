"""The versions of the program and of its GeoPackage."""

VERSION = "0.1.0"
FORMAT_VERSION = 1

"""The versions of the program and of its GeoPackage."""

VERSION = "0.2.0"
FORMAT_VERSION = 2

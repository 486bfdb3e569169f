"""Reading sites and writing GeoPackages. Private: use `ssp_gis.read_sites` and `to_file`."""

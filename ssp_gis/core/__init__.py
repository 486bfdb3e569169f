"""The solver: arrays in, arrays out. Private to ssp_gis.

This package needs only numpy 1.20 and scipy 1.5 on Python 3.9, and imports itself relatively,
because the QGIS plugin ships a copy of it. Points are complex numbers, ``x + iy``.
"""

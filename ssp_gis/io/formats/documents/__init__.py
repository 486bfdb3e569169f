"""In: XML, JSON or a workbook, which must be parsed here before GDAL may see it, or in its place.
Out: its records.
"""

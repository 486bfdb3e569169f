"""In: a file of any kind, perhaps packed.
Out: its records, by way of GDAL or the reader of text tables.
"""

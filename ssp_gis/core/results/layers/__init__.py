"""In: a verified result.
Out: its layers and summary as plain tables, the same for the library and for QGIS.
"""

"""In: records, with their headers and values as written.
Out: a point for each row, and the CRS.
"""

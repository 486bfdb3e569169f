"""In: the bytes of a text file.
Out: records, with the columns that hold their locations.
"""

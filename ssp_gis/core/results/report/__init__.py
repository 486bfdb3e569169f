"""In: a result's figures and steps, and a picture of its map.
Out: one page of HTML that needs no other file. It needs no numpy.
"""

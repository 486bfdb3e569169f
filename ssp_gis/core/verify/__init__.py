"""In: bare coordinates of a corridor and of all else that stands.
Out: its doors and tolerance as measured, or an error. Nothing here knows of the search.
"""

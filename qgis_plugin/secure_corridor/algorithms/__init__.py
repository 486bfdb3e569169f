"""In: Processing's parameters.
Out: its results. One file an algorithm, on a common base.
"""

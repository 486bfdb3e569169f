"""In: a diagram, and the ends of a question.
Out: a verified chain of sites, or the hops to everywhere. `wave.py` is the method's heart.
"""

"""In: a diagram, rules, and several terminals.
Out: a verified tree of sites that joins them, a baseline and a bound; or the groups left apart.
"""

"""In: a wave, with the front of every round.
Out: for each count of hops, the outline of what it reaches and of what that can cover.
"""

"""In: a planner's land, candidates, prices, range and door width, in any CRS.
Out: the same in a diagram's plane, ready to say where a site may stand and at what price.
"""

"""In: a question that has no plan.
Out: a message that names the rule in the way, the place, and a value that would do.
"""

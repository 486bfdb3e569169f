"""In: a diagram, rules, and the ends of a question.
Out: the cheapest verified corridor found, with a proved bound on any other; or why there is none.
"""

"""In: a corridor's question, and a rule that only a whole plan can obey.
Out: the cheapest plan found within a budget, or with a backup; and what became of earlier links.
"""

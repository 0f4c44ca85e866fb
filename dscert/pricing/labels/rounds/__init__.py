"""The label search in a round of column generation: many different good duties, and what it proves on the way."""

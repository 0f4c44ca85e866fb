"""A cheaper plan that can be worked, and the exchanges that lead to it. Nothing here reaches the bound."""

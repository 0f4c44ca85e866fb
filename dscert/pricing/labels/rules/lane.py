"""The lanes of a label's two sketches. In none of them is a label that dominates higher than the one that it beats."""

# The sketch that every label has.
COST, COST_LESS_SHORTFALL, TIME_LEFT, PIECES, BREAKS, LACKING, STRETCH_USE, TOTAL_USE = range(8)

# The sketch for the rules of the whole duty. Its last lane is not used.
PAID, COST_LESS_GUARANTEE, COST_IF_ALL_PAID, UNTIL_END, UNTIL_WINDOW, DUTY_BREAKS, DRIVING = range(7)

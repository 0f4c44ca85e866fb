"""The master problem: column generation for better duals, and a dive for a plan. No bound rests on floats here."""

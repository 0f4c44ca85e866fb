"""The master problem: column generation for better duals, and the search for a plan. No bound rests on floats here."""

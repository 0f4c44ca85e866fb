"""Pricing: the search for the duty whose gain is largest against its cost."""

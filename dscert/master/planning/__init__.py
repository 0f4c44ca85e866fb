"""The search for a plan. Nothing here reaches the bound."""

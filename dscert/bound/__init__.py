"""From duals to a proven bound, and from the bound to a certificate."""

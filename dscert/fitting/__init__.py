"""Rules, places and link settings that a plan keeps, read off the plan itself."""

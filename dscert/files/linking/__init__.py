"""Links and supplements that follow from the rules' [links] and [places], and warnings where some may be missing."""

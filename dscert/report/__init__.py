"""Results as people read them. The terminal, the HTML page and the audit's summaries share one wording."""

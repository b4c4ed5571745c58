"""Files, dates, checks and bundled examples."""

"""The report for a client: what was repaired, as a table or as a page to look at and hear."""

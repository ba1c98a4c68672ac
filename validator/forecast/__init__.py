"""A table understood as a forecast: its labels as meant, its tasks and its series."""

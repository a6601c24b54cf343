"""The way from Excel to the Python functions."""

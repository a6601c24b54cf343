"""Workbook files: templates, recalculation and registration, all through the `xlrel` command."""

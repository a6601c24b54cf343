"""Degradation: readings that drift towards a threshold."""

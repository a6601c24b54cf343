"""Bounds that hold at the sizes of real tests: plausible models, drawn under a matching prior."""

"""Fits of the life model to data, and the tests that compare such fits."""

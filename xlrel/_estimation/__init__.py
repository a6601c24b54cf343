"""Estimates of lives from test data, by maximum likelihood."""

"""Copies that calculate without xlrel: a template, written again with plain formulas."""

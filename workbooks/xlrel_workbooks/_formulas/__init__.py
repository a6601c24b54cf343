"""Evaluation of formulas without Excel."""

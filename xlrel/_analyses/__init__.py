"""Answers that rest on fits of lives: groups, returns, constant rates and rank regression."""

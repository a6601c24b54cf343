"""The error with which a command gives up."""


class Refusal(Exception):
    """Nothing was done; the message says why, and what to do about it."""

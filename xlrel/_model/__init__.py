"""The one model of lives: clocks, populations, lots and modes, and their likelihood."""

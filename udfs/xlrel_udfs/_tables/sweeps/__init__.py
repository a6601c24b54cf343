"""Light-current-voltage sweeps as testers write them, and the ageing table that they make."""

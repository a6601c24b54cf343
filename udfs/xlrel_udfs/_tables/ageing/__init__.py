"""Tables of readings on an ageing test, and the limits at which a unit has failed."""

"""From lives to decisions: missions, spares and test plans."""

"""From a test of single lasers to a verdict on a module in its mission."""

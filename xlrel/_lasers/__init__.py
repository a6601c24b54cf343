"""What is measured on a laser: its light-current-voltage sweep, and its thermal resistance."""

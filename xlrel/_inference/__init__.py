"""What is done with any likelihood: its maximum, bounds and draws. It knows no model."""

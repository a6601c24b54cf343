"""What a test shows of single lasers: fits, plausible models and checks, for any design."""

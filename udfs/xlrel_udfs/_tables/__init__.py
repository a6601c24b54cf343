"""Reading of data tables as people type, paste and export them."""

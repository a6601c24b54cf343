"""The life interface, the distributions behind it and the ways to combine them."""

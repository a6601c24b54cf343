"""The fast path for one log-location-scale family under steady stress, which is concave."""

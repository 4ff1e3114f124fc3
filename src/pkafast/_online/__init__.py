"""Window functions that carry on from one call to the next."""

"""Objects that take in batches and keep a summary of them."""

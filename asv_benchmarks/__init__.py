"""Series that asv tracks across releases. `make dashboard` runs them."""

"""What asv tracks across releases. `charts` lists it, and `series` shows it to asv."""

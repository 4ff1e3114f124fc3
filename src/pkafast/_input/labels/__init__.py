"""Group labels. `keys` reads each row's as integers or text, and `kinds` says what they mean."""

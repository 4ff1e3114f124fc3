"""Input handling: every array-like and argument is checked and normalised here, once."""

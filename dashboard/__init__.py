"""Runs asv over the releases, draws the front page from its results, and compares two commits."""

"""Saved state: one byte format for every accumulator, and safe files."""

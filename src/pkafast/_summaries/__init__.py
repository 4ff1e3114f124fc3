"""Summaries: the numbers that stand for a batch, and the statistics read from them."""

"""An accumulator's statistics as a table: for plain Python, pandas, a terminal and a notebook."""

"""A writer for each problem format, and what they share. formats/writing.py chooses among them."""

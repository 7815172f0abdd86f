"""Users' tables: points to evaluate at, and data to compare with."""

"""The SQL catalogue and the Parquet grids."""

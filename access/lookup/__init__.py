"""The array work behind a `State`."""

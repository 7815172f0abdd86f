"""The ladder equation on a (p4, |p|) grid: the independent second solver."""

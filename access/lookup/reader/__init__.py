"""The C reader: its source, the plain data that it takes, and its use from Python."""

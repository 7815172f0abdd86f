"""What a record is, how it is evaluated and how it is stored."""

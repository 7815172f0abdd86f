"""What only two scalars answer."""

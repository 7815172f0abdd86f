"""The subclasses of `State`, and all else that only one system answers."""

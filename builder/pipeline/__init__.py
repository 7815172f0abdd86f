"""Running a recipe into a store."""

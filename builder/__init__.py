"""From a recipe to records: solve, derive, fit."""

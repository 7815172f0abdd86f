"""Functions that know no physics."""

"""The one ladder engine, in hyperspherical harmonics."""

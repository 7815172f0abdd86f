"""The ladder equation above threshold, in hyperspherical harmonics."""

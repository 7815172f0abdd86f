"""Text, TOML, numbers and units, as recipes, kernels and the keys of a state hold them."""

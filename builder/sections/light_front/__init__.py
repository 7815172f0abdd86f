"""The light-front wave function of a ground state, from the ladder equation in proper time."""

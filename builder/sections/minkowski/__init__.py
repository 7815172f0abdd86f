"""The vertex in Minkowski space, from the integral equation."""

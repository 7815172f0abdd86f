"""Reactions on the deuteron by one-nucleon exchange."""

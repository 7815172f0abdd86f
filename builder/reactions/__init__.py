"""Reactions on the deuteron."""

"""Reactions on the deuteron: their kinematics, closed formulae and curves."""

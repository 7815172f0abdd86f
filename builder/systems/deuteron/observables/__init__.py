"""The deuteron's shares, moments and wave functions."""

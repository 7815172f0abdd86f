"""The commands, one to a module, and the options and printing that they share."""

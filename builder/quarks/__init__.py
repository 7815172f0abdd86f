"""The quark gap equation and the interactions that it shares with the mesons."""

"""Results as people read them: in a terminal, a notebook and a paper."""

"""A user's function of q², as data: sampled, checked, named by its digest, and stored."""

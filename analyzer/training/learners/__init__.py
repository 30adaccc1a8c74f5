"""A module for each kind of model, with `learn(job)`."""

"""Derives the shipped tables: `python -m dicts.recipe`."""

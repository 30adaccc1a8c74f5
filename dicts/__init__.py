"""The shipped tables, and the recipe that derives them."""

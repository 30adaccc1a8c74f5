"""From a typed query to a plan that any backend can run, and from its hits to highlights."""

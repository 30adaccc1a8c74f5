"""Shows why a text was cut as it was: its word graph, as values or as a picture."""

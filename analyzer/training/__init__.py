"""From a labelled corpus to a model file, and from a gold corpus to a score."""

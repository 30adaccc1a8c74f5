"""Trains models on labelled corpora, and scores analyzers against gold corpora."""

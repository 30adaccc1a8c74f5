"""Search quality: judgements and systems -> runs -> measures -> comparisons -> reports."""

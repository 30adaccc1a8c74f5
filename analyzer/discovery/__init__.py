"""Raw text to words that the lexicon lacks: sample, count, weigh, propose."""

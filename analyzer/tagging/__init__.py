"""Parts of speech for words that are already cut."""

from analyzer.tagging.choice import has_tags, tag_words

__all__ = ["has_tags", "tag_words"]

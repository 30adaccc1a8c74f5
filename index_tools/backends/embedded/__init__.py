"""An index in a folder, on tantivy, for use without a server."""

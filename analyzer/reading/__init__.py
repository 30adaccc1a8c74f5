"""Files as people keep them: source (bytes) -> decoding (text) -> lines -> sheets -> word lists."""

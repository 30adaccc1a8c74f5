"""What is evaluated: our index in any configuration, jieba's words, or anybody's index."""

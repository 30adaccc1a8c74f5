"""The compiled twin of `analyzer.text`: one Cython module, with a file for each stage."""

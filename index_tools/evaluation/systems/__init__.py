"""The systems that can be evaluated: qieci's indexes, other analyzers and foreign indexes."""

"""The tokenizer behind the module-level functions."""

from analyzer.jieba.tokenizer import Tokenizer

dt = Tokenizer()

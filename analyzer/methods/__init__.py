"""Ways to cut other than the built-in one: a module for each, behind the `Segmenter` protocol.

Nothing heavy is imported until a method is loaded.
"""

from analyzer.methods.catalogue import METHODS
from analyzer.methods.registry import fingerprint, load

__all__ = ["METHODS", "fingerprint", "load"]

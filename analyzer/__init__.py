"""Chinese text to tokens. Knows nothing of search engines."""

from analyzer.errors import InputError, MissingExtraError, QieciError
from analyzer.facade import Analyzer
from analyzer.settings import Folding, Settings
from analyzer.token import Token

__all__ = [
    "Analyzer",
    "Folding",
    "InputError",
    "MissingExtraError",
    "QieciError",
    "Settings",
    "Token",
]

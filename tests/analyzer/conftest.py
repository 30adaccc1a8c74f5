import functools

import pytest

from analyzer import Analyzer


@pytest.fixture(scope="session", params=["compiled", "portable"])
def make(request):
    """`Analyzer`, on each engine in turn."""
    return functools.partial(Analyzer, engine=request.param)

import unicodedata

import pytest

from analyzer.text.data import TABLES, read_table
from dicts.recipe.tables import derive_tables


@pytest.mark.optin
def test_the_recipe_gives_the_shipped_tables():
    if unicodedata.unidata_version != "14.0.0":
        pytest.skip("the tables were derived with Python 3.11, whose Unicode is 14")
    derived = derive_tables()
    assert [name for name in TABLES if derived[name] != read_table(name)] == []

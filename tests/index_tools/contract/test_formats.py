"""Indexes as each format first wrote them still open, search and change."""

import json
import shutil
from pathlib import Path

import pytest

from index_tools import SearchIndex
from index_tools.backends.protocol import FORMAT
from tests.fixtures.indexes.make import DOCUMENTS, NAME
from tests.support.indexes import ids, leftovers, outdated, rest

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures" / "indexes"


def restore(folder, location, name):
    if "path" in location:
        shutil.copytree(folder / NAME, location["path"] / name)
        return
    for stored_name, stored in json.loads((folder / "cluster.json").read_bytes()).items():
        path = "/" + stored_name.replace(NAME, name)
        assert rest(location["url"], "PUT", path, {"mappings": stored["mappings"]})["acknowledged"]
        for id, document in stored["documents"].items():
            rest(location["url"], "PUT", f"{path}/_doc/{id}?refresh", document)


@pytest.mark.filterwarnings("ignore:.*is stale")
@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_an_index_of_each_format(location, name, version):
    restore(FIXTURES / f"format-{version}", location, name)
    with SearchIndex.open(name, **location) as index:
        try:
            assert dict(index.documents()) == {each["sku"]: each for each in DOCUMENTS}
            assert index.analyzer.cut("元气森林早餐奶") == ["元气森林", "早餐奶"]
            assert (index.schema.fields[0].boost, index.schema.ranking.words) == (2, 0.75)
            expected = {"纯牛奶": "002", "新鲜的土豆": "003", "农场": "003", "qipaoshui": "001"}
            for query, id in expected.items():
                assert ids(index.search(query, match="all")) == [id]
            priced = index.search("水奶薯", filters={"price": {"gt": 5}}, sort="-price")
            assert ids(priced) == ["002", "001"]

            index.add([{"sku": "004", "title": "低脂牛奶"}])
            assert index.add_words(["鲜马"]).changed == 1
            index.refresh()
            assert (index.search("牛奶").total, index.stale, outdated(index)) == (2, False, [])
        finally:
            index.drop()
    assert not leftovers(location, name)

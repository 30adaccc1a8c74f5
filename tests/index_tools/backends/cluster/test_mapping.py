"""Users' settings and mappings pass through."""

import pytest

from analyzer import InputError
from index_tools import SearchIndex, ServerError, UnusableIndexError
from tests.support.indexes import ids, indexes_named, numbered, rest

SETTINGS = {"number_of_shards": 2, "index": {"number_of_replicas": 0}, "codec": "best_compression"}
MAPPINGS = {
    "_meta": {"owner": "shop"},
    "properties": {
        "day": {"type": "date"},
        "brand": {"type": "text", "fields": {"raw": {"type": "keyword"}}},
    },
}


def test_settings_and_mappings_are_kept_through_changes_and_replacements(
    make_index, location, name
):
    index = make_index(numbered(1), settings=SETTINGS, mappings=MAPPINGS)
    rest(location["url"], "PUT", f"/{name}/_alias/{name}-shop")
    index.add_words(["商品是"])
    documents = [
        {"id": "a", "text": "奶", "day": "2024-01-31T23:00:00-08:00", "brand": "Blue Harbor"},
        {"id": "b", "text": "奶", "day": "2024-02-01T01:00:00Z", "brand": "Blue"},
        {"id": "c", "text": "奶", "day": "soon"},
    ]
    for load in (index.add, index.replace):
        (failure,) = load(documents).failures
        assert (failure.id, "[day]" in failure.reason) == ("c", True)
        assert ids(index.search("奶", filters={"brand": "Blue"})) == ["b"]
        assert ids(index.search("奶", filters={"day": {"gt": "2024"}}, sort="day")) == ["b", "a"]
        (found,) = rest(location["url"], "GET", f"/{name}-shop").values()
        settings = found["settings"]["index"]
        kept = [settings[key] for key in ("number_of_shards", "number_of_replicas", "codec")]
        assert (kept, found["mappings"]["_meta"]["owner"]) == (
            ["2", "0", "best_compression"],
            "shop",
        )


def test_a_strict_mapping_stays_strict(make_index):
    mappings = {"dynamic": "strict", "properties": {"text": {"type": "keyword"}}}
    report = make_index(mappings=mappings).add([{"text": "奶"}, {"text": "奶", "extra": 1}])
    assert (report.indexed, report.failed) == (1, 1)
    assert "[extra]" in report.failures[0].reason


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"settings": {"shards": 2}}, ServerError, r"unknown setting \[index.shards\]"),
        ({"mappings": {"properties": {"a": {"type": "what"}}}}, ServerError, "what"),
        ({"mappings": {"properties": {"_qieci": {}}}}, InputError, "leave it out"),
        ({"mappings": {"_source": {"enabled": False}}}, InputError, "needs it whole"),
        ({"settings": "{}"}, InputError, "is a dict"),
    ],
)
def test_bad_ones_leave_nothing_behind(location, name, options, error, message):
    with pytest.raises(error, match=message):
        SearchIndex.create(name, "text", stop_words=map(str, range(900)), **location, **options)
    assert not indexes_named(location["url"], name)


def test_a_lost_annex_is_named(make_index, location, name):
    make_index(stop_words=map(str, range(900)))
    rest(location["url"], "DELETE", f"/{indexes_named(location['url'], name)[1]}")
    with pytest.raises(UnusableIndexError, match="annex"):
        SearchIndex.open(name, **location)


def test_a_partial_update_by_another_client_keeps_the_document_searchable(
    make_index, location, name
):
    index = make_index(numbered(1))
    rest(location["url"], "POST", f"/{name}/_update/0?refresh", {"doc": {"stock": 5}})
    assert index.search("牛奶")[0].source["stock"] == 5
    rest(location["url"], "POST", f"/{name}/_update/0?refresh", {"doc": {"text": "绿茶"}})
    assert (index.refresh().changed, ids(index.search("绿茶"))) == (1, ["0"])

import pytest

from analyzer import InputError
from index_tools import Schema
from index_tools.evaluation.systems.specs import parse_spec, vary


def varied(text):
    return vary(Schema(["title", "body"]), parse_spec(text), None)


def test_settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("d", "云牧纯"), ("l", "青禾奶 9"), ("s", "番茄,西红柿"), ("w", "的")):
        (tmp_path / name).write_text(text, encoding="utf-8")
    schema = varied("full, bigrams=0.4,words=1,field=title^2,dict=d,lexicon=l,word=山岚茶,hmm=no")
    assert (schema.mode, schema.bigrams, schema.ranking.bigrams) == ("full", True, 0.4)
    assert ([*map(str, schema.fields)], schema.ranking.words) == (["title^2"], 1)
    assert schema.analyzer.cut("云牧纯青禾奶山岚茶") == ["云牧纯", "青禾奶", "山岚茶"]
    assert not schema.analyzer.settings.hmm
    schema = varied("synonyms=s,stop-words=w,synonyms=3")
    assert (len(schema.synonyms), schema.stop_words, schema.ranking.synonyms) == (1, ("的",), 3)


def test_a_config_with_no_fields_keeps_them(tmp_path):
    (tmp_path / "c.toml").write_text('mode = "exact"')
    schema = varied(f"config={tmp_path / 'c.toml'}")
    assert (schema.mode, len(schema.fields)) == ("exact", 2)


def test_names():
    texts = ("jieba", "index=old,template=t.json", "words=1,name=heavy", "mode=full")
    assert [parse_spec(text).name for text in texts] == ["jieba", "old", "heavy", "mode=full"]


@pytest.mark.parametrize("text", ["ik", "", "wrods=1", "words=", "words=many", "words=-1", "hmm=2"])
def test_a_mistake_is_refused(text):
    with pytest.raises(InputError):
        varied(text)

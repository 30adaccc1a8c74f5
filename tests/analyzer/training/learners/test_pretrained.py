import json
import logging
import warnings

import pytest

from analyzer import Analyzer, InputError, QieciWarning, train
from analyzer.training.learners.pretrained import load_bert
from tests.support.tiny_bert import make_bert

pytestmark = pytest.mark.neural


@pytest.fixture
def logged(caplog):
    """What transformers logs. Its messages do not reach the root logger."""
    import transformers

    transformers.logging.add_handler(caplog.handler)
    yield caplog
    transformers.logging.remove_handler(caplog.handler)


@pytest.fixture
def folder(tmp_path):
    """As most published BERTs are: with a head that is not needed, and here with no pooler."""
    make_bert(tmp_path / "bert", kind="BertForMaskedLM")
    return tmp_path / "bert"


def reconfigure(folder, **changes):
    path = folder / "config.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | changes), encoding="utf-8")


def test_unused_weights_are_not_reported_and_logging_is_left_as_it_was(folder, logged):
    import transformers

    with warnings.catch_warnings():
        warnings.simplefilter("error", QieciWarning)
        load_bert(str(folder))
    assert logged.text == ""
    assert transformers.logging.get_verbosity() == logging.WARNING
    transformers.AutoModel.from_pretrained(folder)
    assert "pooler" in logged.text


@pytest.mark.parametrize(
    ("layers", "fault"), [(2, r"missing.*\(16, such as encoder.layer.1"), (0, r"left out \(16, ")]
)
def test_an_encoder_that_is_not_whole_is_reported(folder, layers, fault):
    reconfigure(folder, num_hidden_layers=layers)
    with pytest.warns(QieciWarning, match=fault):
        load_bert(str(folder))


def test_weights_of_the_wrong_shape_are_refused_and_named(folder, logged):
    reconfigure(folder, vocab_size=7)
    with pytest.raises(InputError, match="cannot load a BERT") as refusal:
        load_bert(str(folder))
    assert "word_embeddings" in logged.text + str(refusal.value)


def test_a_bert_is_loaded_by_its_name_on_the_hub(tmp_path, logged):
    """The first run downloads 714 MB."""
    corpus, model = tmp_path / "corpus.txt", tmp_path / "bert.model"
    corpus.write_text("我们 喜欢 鲜 牛奶", encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("error", QieciWarning)
        train("neural", corpus, model, bert="google-bert/bert-base-multilingual-cased", epochs=3)
    assert "cls." not in logged.text
    words = Analyzer(method="neural", model=model).cut("我们喜欢鲜牛奶")
    assert words == ["我们", "喜欢", "鲜", "牛奶"]

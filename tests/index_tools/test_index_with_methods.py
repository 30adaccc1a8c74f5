import shutil

import pytest

from analyzer import Analyzer, QieciError
from index_tools import SearchIndex
from tests.support.models import EVERY_METHOD, model_of, trained

DOCUMENTS = [{"id": "milk", "text": "这款纯牛奶的味道很好"}, {"id": "tea", "text": "绿茶来自杭州"}]


def create(folder, method, model):
    analyzer = Analyzer(method=method, model=model)
    with SearchIndex.create("goods", ["text"], "id", analyzer=analyzer, path=folder) as index:
        index.add(DOCUMENTS)
    return analyzer


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_every_method_can_back_an_index(method, tmp_path):
    analyzer = create(tmp_path, method, trained(method))
    with SearchIndex.open("goods", path=tmp_path) as index:
        assert index.analyzer.settings == analyzer.settings
        assert [hit.id for hit in index.search("味道纯牛奶", match="all")] == ["milk"]


def test_an_index_says_what_to_do_about_its_model(tmp_path):
    model = shutil.copy(trained("dag"), tmp_path / "dag.model")
    create(tmp_path / "indexes", "dag", model)
    model_of(tmp_path, "另 一个 模型\n")
    with pytest.raises(QieciError, match=r"dag.model differs.*put that one back"):
        SearchIndex.open("goods", path=tmp_path / "indexes")
    model.unlink()
    with pytest.raises(QieciError, match=r"dag.model is missing: copy"):
        SearchIndex.open("goods", path=tmp_path / "indexes")

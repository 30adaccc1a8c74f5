"""The way that tests get a server. Docker is a stand-in here: only its calls are checked."""

from types import SimpleNamespace

import pytest

import docker
from tests.support import proxy, servers


@pytest.fixture
def bare_machine(monkeypatch):
    def no_engine():
        raise docker.errors.DockerException("no engine")

    monkeypatch.setattr(docker, "from_env", no_engine)
    monkeypatch.setattr(servers, "find_jdk", lambda oldest: None)


@pytest.mark.usefixtures("bare_machine")
@pytest.mark.parametrize(
    ("ci", "product", "outcome"),
    [
        ("", servers.ELASTICSEARCH_8, pytest.skip.Exception),
        ("true", servers.ELASTICSEARCH_8, pytest.fail.Exception),
        ("true", servers.ELASTICSEARCH_9, pytest.skip.Exception),
    ],
)
def test_without_a_server_tests_skip_but_ci_fails(monkeypatch, ci, product, outcome):
    monkeypatch.setenv("CI", ci)
    either = (pytest.skip.Exception, pytest.fail.Exception)
    with pytest.raises(either, match=r"no engine.*no JDK") as caught, servers.running(product):
        pass
    assert caught.type is outcome


def test_a_container_listens_on_loopback_and_is_removed(monkeypatch):
    calls = []

    def run(image, **options):
        calls.append((image, options["ports"]))
        return SimpleNamespace(
            status="running", reload=lambda: None, remove=lambda **_: calls.append("removed")
        )

    engine = SimpleNamespace(containers=SimpleNamespace(run=run))
    monkeypatch.setattr(docker, "from_env", lambda: engine)
    with proxy.Proxy("http://127.0.0.1") as container:
        container.inject(proxy.answering(200), on="/_cluster/health")
        port = int(container.url.rpartition(":")[2])
        monkeypatch.setattr(servers, "free_port", lambda: port)
        with servers.running(servers.ELASTICSEARCH_8) as url:
            assert url == container.url
    assert calls == [("elasticsearch:8.19.4", {"9200/tcp": ("127.0.0.1", port)}), "removed"]

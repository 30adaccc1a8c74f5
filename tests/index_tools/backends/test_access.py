import base64

import pytest

from analyzer import InputError
from index_tools.backends.access import cloud_url, read_access
from index_tools.backends.location import Location


def encoded(text):
    return base64.b64encode(text.encode()).decode()


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (" http://LocalHost:9200/ ", ["http://localhost:9200"]),
        ("https://search.example/es/", ["https://search.example:443/es"]),
        ("http://[::1]:9200", ["http://[::1]:9200"]),
        ("http://u:a,b@a:1, http://b:2", ["http://a:1", "http://b:2"]),
        (["http://a:1", "http://b:2"], ["http://a:1", "http://b:2"]),
    ],
)
def test_urls(url, expected):
    assert list(read_access(url, {}).urls) == expected


@pytest.mark.parametrize(
    "url",
    ["", "localhost:9200", "ftp://a", "http://", "http://a:b", "u:secret@a", "http://u:secret/@a"],
)
def test_a_bad_url_is_refused_without_showing_its_password(url):
    with pytest.raises(InputError, match="like http://localhost:9200") as caught:
        read_access(url, {})
    assert "secret" not in str(caught.value)


def test_options_come_before_the_url_and_the_url_before_the_environment(monkeypatch):
    def sent(url="http://a", ambient=True, **options):
        return read_access(url, options, ambient).authorization

    monkeypatch.setenv("QIECI_USER", "env")
    monkeypatch.setenv("QIECI_PASSWORD", "密码")
    assert sent() == f"Basic {encoded('env:密码')}"
    assert sent(user="me") == f"Basic {encoded('me:密码')}"
    assert sent("http://u:p%40ss@a") == f"Basic {encoded('u:p@ss')}"
    assert sent("http://u:p@a", password="q") == f"Basic {encoded('u:q')}"
    assert sent(api_key="id:key") == f"ApiKey {encoded('id:key')}"
    assert sent(ambient=False) is None
    monkeypatch.setenv("QIECI_API_KEY", "a2V5\n")
    assert sent() == "ApiKey a2V5"
    assert "a2V5" not in repr(read_access("http://a", {}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"user": "me"}, "needs a password"),
        ({"user": "me", "password": "p", "api_key": "k"}, "not both"),
        ({"api_key": "k\r\nx: y"}, "copy it again"),
        ({"ca_file": "absent.pem"}, "absent.pem does not exist"),
        ({"timeout": 0}, "above 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        read_access("http://a", options)


def test_a_cloud_id_names_its_server():
    assert (
        cloud_url(f"shop:{encoded('cloud.example:9243$es$kb')}") == "https://es.cloud.example:9243"
    )
    assert cloud_url(f"shop:{encoded('cloud.example$es')}") == "https://es.cloud.example:443"
    for broken in ("", "shop", "shop:???", f"shop:{encoded('cloud.example')}"):
        with pytest.raises(InputError, match="copy it whole"):
            cloud_url(broken)


def test_a_folder_that_is_given_overrules_the_environment(monkeypatch, tmp_path):
    assert not Location().on_cluster
    monkeypatch.setenv("QIECI_URL", "http://a")
    assert (Location().on_cluster, Location(path=tmp_path).on_cluster) == (True, False)
    with pytest.raises(InputError, match="one place"):
        Location(url="http://a", path=tmp_path)
    with pytest.raises(TypeError, match="pasword"):
        Location.of(pasword="x")

"""The requests in docs/service.md get the replies printed under them."""

import json
import re
import shlex
from pathlib import Path
from unittest.mock import ANY

from index_tools.cli.main import main

ROOT = Path(__file__).resolve().parents[3]
EXCHANGE = re.compile(r"curl localhost:8000(\S+) --json '(.*)'\n```\n\n```json\n([^`]*)```")


def test_the_replies_are_as_printed(make_client, tmp_path, monkeypatch):
    page = (ROOT / "docs/service.md").read_text(encoding="utf-8")
    monkeypatch.chdir(ROOT)
    loading = shlex.split(re.search("^qieci (index .*)", page, re.MULTILINE)[1])
    assert main([*loading, "--data-dir", str(tmp_path)]) == 0

    def but_the_score(value):
        return {**value, "score": ANY} if "score" in value else value

    client, exchanges = make_client(), EXCHANGE.findall(page)
    assert len(exchanges) == page.count("```json")
    for path, request, printed in exchanges:
        reply = client.post(path, json=json.loads(request))
        assert reply.json() == json.loads(printed, object_hook=but_the_score)

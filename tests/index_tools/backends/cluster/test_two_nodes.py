import pytest

from index_tools import SearchIndex
from tests.support import servers
from tests.support.indexes import numbered, rest

DOCUMENTS = 40_000


@pytest.mark.optin
def test_nothing_is_lost_when_a_node_is_killed_in_mid_load(name):
    product = servers.ELASTICSEARCH_8
    with servers.node(product) as master, servers.node(product) as victim:
        shared = {
            "discovery.seed_hosts": f"127.0.0.1:{master.transport_port}",
            "cluster.initial_master_nodes": "master",
        }
        # Of two nodes that may both be master, neither can lead alone.
        master.start({**shared, "node.name": "master"})
        victim.start({**shared, "node.name": "victim", "node.roles": "data"})
        master.wait()
        victim.wait()

        def documents():
            for document in numbered(DOCUMENTS):
                if document["id"] == DOCUMENTS // 2:
                    victim.kill()
                yield document

        settings = {"number_of_shards": 2, "number_of_replicas": 1}
        urls = [master.url, victim.url]
        with SearchIndex.create(name, "text", url=urls, settings=settings) as index:
            health = rest(master.url, "GET", "/_cluster/health?wait_for_status=green&timeout=80s")
            assert (health["status"], health["number_of_nodes"]) == ("green", 2)
            report = index.add(documents())
            assert (report.indexed, report.failed) == (DOCUMENTS, 0)
            assert sorted(int(id) for id, _ in index.documents()) == list(range(DOCUMENTS))
        assert rest(master.url, "GET", "/_cluster/health")["number_of_nodes"] == 1

"""Jars come whole, and through the mirror or the proxy in the user's Maven settings."""

import base64
import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import siting
from siting._neo4j.server.jars import fetch_jars

NAMES = ["top", "first", "second"]


def pom(name):
    def coordinates(one):
        return f"<groupId>test</groupId><artifactId>{one}</artifactId><version>1</version>"

    needs = "".join(
        f"<dependency>{coordinates(one)}</dependency>" for one in NAMES[1:] if name == "top"
    )
    return f"<project>{coordinates(name)}<dependencies>{needs}</dependencies></project>".encode()


def jar():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("filling"), "x" * 500_000)
    return content.getvalue()


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        name = self.path.rpartition("/")[2]
        content = jar() if ".jar" in name else pom(name.partition("-")[0])
        if name.endswith(".sha1"):
            content = hashlib.sha1(content).hexdigest().encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(self.server.faults.pop(name, bytes)(content))

    def log_message(self, *_):
        pass


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """A repository on this machine, with a home folder that has no jars and no Java."""
    for name in ("HOME", "USERPROFILE", "PATH"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("M2_REPO", "JAVA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.delenv(name, raising=False)
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.requests, server.faults = [], {}
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

        def settle(port=server.server_port, more=""):
            (tmp_path / ".m2").mkdir(exist_ok=True)
            (tmp_path / ".m2" / "settings.xml").write_text(f"""<settings xmlns="urn:settings">
                <localRepository>${{user.home}}/jars</localRepository>{more}<mirrors>
                <mirror><id>no</id><mirrorOf>*,!central</mirrorOf><url>http://127.0.0.1:1</url></mirror>
                <mirror><id>ours</id><mirrorOf>*</mirrorOf><url>http://127.0.0.1:{port}/m/</url></mirror>
                </mirrors></settings>""")

        server.settle = settle
        settle()
        yield server
        server.shutdown()


def fetch(steps=None):
    return fetch_jars(["test:top:1"], "the test", ([] if steps is None else steps).append, True)


@pytest.mark.parametrize("name", ["second-1.jar", "first-1.pom"])
@pytest.mark.parametrize("fault", [lambda content: content[:-9], lambda content: content[::-1]])
def test_the_next_start_finishes_a_download_that_was_cut_or_garbled(repository, name, fault):
    repository.faults[name] = fault
    with pytest.raises(siting.DatabaseError, match="could not be downloaded"):
        fetch()
    steps = []
    assert [path.read_bytes() for path in fetch(steps)] == [jar()] * 3
    assert steps[-1].startswith("Downloading the test: ")


def test_only_jars_are_fetched_and_only_once(repository, tmp_path):
    jars = fetch()
    assert all(path.startswith("/m/test/") for path, _ in repository.requests)
    assert all(path.is_relative_to(tmp_path / "jars") for path in jars)
    repository.requests.clear()
    assert fetch() == jars and repository.requests == []
    jars[1].write_bytes(jar()[:999])
    assert fetch()[1].read_bytes() == jar()


def test_a_mirrors_login_and_a_proxy_are_used(repository, monkeypatch):
    monkeypatch.setenv("SECRET", "s3cret")
    repository.settle(
        port=1,
        more=f"""<servers><server><id>ours</id><username>me</username>
            <password>${{env.SECRET}}</password></server></servers>
            <proxies><proxy><host>127.0.0.1</host><port>{repository.server_port}</port></proxy></proxies>""",
    )
    assert len(fetch()) == 3
    path, headers = repository.requests[0]
    assert path.startswith("http://127.0.0.1:1/m/")
    assert headers["Authorization"] == f"Basic {base64.b64encode(b'me:s3cret').decode()}"

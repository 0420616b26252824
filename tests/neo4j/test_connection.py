"""Finding the server, and failing without giving a password away."""

import logging
import socket
import traceback

import pytest

import siting


def everything_shown(error, caplog):
    return "".join(traceback.format_exception(error)) + caplog.text


def test_with_no_variables_it_is_the_local_server(server, town, monkeypatch):
    for name in ("URI", "USERNAME", "PASSWORD"):
        monkeypatch.delenv(f"NEO4J_{name}")
    with pytest.raises(siting.DatabaseError, match="siting db start"):
        siting.connect()
    monkeypatch.setenv("SITING_HOME", str(server.home))
    with siting.connect() as graph:
        assert graph.stats(k=2).radius == 1


def test_a_driver_of_ones_own_stays_open(driver, town):
    with siting.connect(driver=driver, database="neo4j") as graph:
        graph.write(k=2)
    assert driver.execute_query("MATCH (r:SitingRun) RETURN r.radius").records[0][0] == 1


def test_an_unknown_database_is_named(cypher, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "nowhere")
    with pytest.raises(siting.DatabaseError, match="nowhere"):
        siting.connect()


@pytest.mark.usefixtures("driver")  # It starts a server that an earlier test has stopped.
def test_a_wrong_password_is_not_repeated(server, caplog):
    caplog.set_level(logging.DEBUG)
    auth = ("nobody", "hunter2")
    with pytest.raises(siting.DatabaseError, match="user name or password") as refusal:
        siting.connect(server.uri, auth)
    assert "hunter2" not in everything_shown(refusal.value, caplog)


@pytest.mark.parametrize(
    ("scheme", "error"),
    [("bolt://", siting.DatabaseError), ("web://", siting.InputError), ("", siting.InputError)],
)
def test_a_password_in_a_bad_address_is_not_repeated(caplog, scheme, error):
    caplog.set_level(logging.DEBUG)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        uri = f"{scheme}me:hunter2@127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(error) as failure:
            siting.connect(uri)
    assert "hunter2" not in everything_shown(failure.value, caplog)


def test_the_password_is_in_no_log_and_no_node(server, town, everything, caplog):
    caplog.set_level(logging.DEBUG)
    user, password = server.auth
    with siting.connect(server.uri.replace("://", f"://{user}:{password}@")) as graph:
        graph.write(k=2)
    assert "plan written" in caplog.text
    assert password not in caplog.text + str(everything())

"""The limits that an install puts in the jar, and what it says of the server's settings."""

import pytest

from siting._model.config import Config
from siting._model.errors import InputError, SitingError
from siting._neo4j.plugin import build, limits
from siting._neo4j.plugin.limits import Limits, Places

ALLOWLIST = "dbms.security.procedures.allowlist"
LIMITS = Limits(max_memory=2**30, time_limit=10)


@pytest.fixture
def install(cli, tmp_path, monkeypatch):
    """Install into a server's home with this neo4j.conf. Only the compiler is left out."""
    monkeypatch.setattr("siting._neo4j.server.compiler.compile_java", lambda *_: {})
    for name in ("CONF", "HOME", "TARBALL"):
        monkeypatch.delenv(f"NEO4J_{name}", raising=False)

    def run(*flags, conf=None, code=0):
        if conf is not None:
            (tmp_path / "conf").mkdir()
            (tmp_path / "conf" / "neo4j.conf").write_text(conf)
        return cli("plugin", "install", tmp_path / "plugins", *flags, code=code)

    return run


def applied(**keys):
    return LIMITS.applied_to(Config.parse(keys), keys)


def test_a_default_is_lowered_and_a_lower_key_is_kept():
    assert (applied().time_limit, applied().max_memory) == (10, 2**30)
    lower = applied(time_limit=3, max_memory="1MiB")
    assert (lower.time_limit, lower.max_memory) == (3, 2**20)
    assert Limits(time_limit=600).applied_to(Config(), []).time_limit == 60


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"time_limit": 60}, "time_limit is 60 s.*at most 10 s.*--max-time-limit"),
        ({"time_limit": float("inf")}, "at most 10 s"),
        ({"max_memory": "1025MiB"}, "at most 1 GiB.*--max-memory"),
    ],
)
def test_a_key_above_its_limit_is_refused(keys, words):
    with pytest.raises(InputError, match=words) as refusal:
        applied(**keys)
    assert LIMITS.explained(str(refusal.value)) == str(refusal.value)


def test_advice_to_raise_a_key_says_how_far():
    assert "at most 10 s" in LIMITS.explained("Raise time_limit.")
    assert LIMITS.explained("k is missing.") == "k is missing."


def test_a_call_too_many_is_refused_and_one_that_fails_gives_up_its_place(monkeypatch):
    monkeypatch.setattr(limits, "_SECONDS_FOR_A_PLACE", 0)
    places = Places(Limits(calls=1))
    with places.one(), pytest.raises(SitingError, match="at most 1 siting call at"), places.one():
        pass
    with pytest.raises(ZeroDivisionError), places.one():
        raise ZeroDivisionError
    with places.one():
        pass


def test_the_limits_are_in_the_jar_and_outlast_a_rebuild(install, tmp_path):
    folder = tmp_path / "plugins"
    assert "8 GiB" in install("--max-memory=4GiB", "--max-time-limit=0.5", "--max-calls=2")
    build.install(folder, print)  # as the local server does after an upgrade
    assert build.limits_in(folder) == Limits(2**32, 0.5, 2) and build.is_installed(folder)
    assert "earlier jar's --max-memory 4 GiB" in install()
    assert build.limits_in(folder) == Limits()


@pytest.mark.parametrize("flag", ["--max-memory=lots", "--max-time-limit=0", "--max-calls=0"])
def test_a_bad_limit_installs_nothing(install, tmp_path, flag):
    assert "must be" in install(flag, code=2) and not (tmp_path / "plugins").exists()


@pytest.mark.parametrize(
    ("conf", "line"),
    [
        (f"{ALLOWLIST}=apoc.*,gds.*\n", "apoc.*,gds.*,siting.*"),
        (f"{ALLOWLIST} = apoc.*, \\\r\n  siting.st*\r\n", "apoc.*,siting.st*,siting.*"),
        (f"{ALLOWLIST}=\nserver.http.enabled=true\n", "siting.*"),
        (f"{ALLOWLIST}=apoc.*,siting.*\n", None),
        (f"{ALLOWLIST}=*\n", None),
        (f"#{ALLOWLIST}=apoc.*\nserver.directories.plugins=plugins\n", None),
    ],
)
def test_it_says_what_to_add_to_the_allowlist(install, conf, line):
    said = install(conf=conf)
    assert f"{ALLOWLIST}={line}\n" in said if line else "1. Run `siting compile`" in said


def test_it_says_what_to_check_where_it_finds_no_settings(install, tmp_path, monkeypatch):
    assert f"If the server sets {ALLOWLIST}" in install()
    (tmp_path / "neo4j.conf").write_text("server.directories.plugins=/srv/jars\n")
    monkeypatch.setenv("NEO4J_CONF", str(tmp_path))
    assert "Install into /srv/jars" in install()


def test_in_the_official_image(install, monkeypatch):
    monkeypatch.setenv("NEO4J_TARBALL", "neo4j-community-5.26.30-unix.tar.gz")
    monkeypatch.setenv("NEO4J_dbms_security_procedures_allowlist", "apoc.*")
    said = install(conf=f"{ALLOWLIST}=*\n")
    assert "variable NEO4J_dbms_security_procedures_allowlist" in said
    assert "`siting plugin install /plugins`" in said

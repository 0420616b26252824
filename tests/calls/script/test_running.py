"""Scripts on the real server."""

import json
from importlib.resources import files

import pytest
from click.testing import CliRunner

import siting
from siting._cli import main
from siting._model.config import snake_case

EXAMPLES = files("siting_cypher") / "examples"


@pytest.fixture(autouse=True)
def three_clients(line):
    line(clients=[0, 1, 2], sites=[0, 10])


def rows(graph, script, **parameters):
    return graph.run(script, parameters)[-1].to_dict("records")


def count(cypher, pattern):
    return cypher(f"RETURN COUNT {{ {pattern} }} AS n")[0]["n"]


def test_the_server_evaluates_the_argument_and_the_tail(graph):
    script = """
        CREATE (:Setting {maxSize: 2});
        CALL siting.stream({k: $k, maxSize: COLLECT { MATCH (s:Setting) RETURN s.maxSize }[0]})
        YIELD client AS id, facility, distance WHERE distance > $near
        MATCH (c:Client {id: id}) // a comment; in the tail
        RETURN c.location.x AS x, facility, distance
    """
    assert rows(graph, script, k=2, near=1) == [{"x": 2, "facility": "f1", "distance": 8}]


@pytest.mark.parametrize(
    ("ending", "expected"),
    [
        ("YIELD radius", [{"radius": 8}]),
        ("YIELD lower_bound, lowerBound AS `a``b`", [{"lower_bound": 8, "a`b": 8}]),
        ("YIELD radius WHERE radius > 8", []),
        ("YIELD radius AS r WHERE EXISTS { MATCH (n) RETURN n }", [{"r": 8}]),
        ("YIELD * WHERE radius = 8 RETURN lowerBound + lower_bound AS sum", [{"sum": 16}]),
        ("RETURN status, guarantee", [{"status": "optimal", "guarantee": None}]),
        ("YIELD longestTrip RETURN longestTrip.client AS client", [{"client": "c2"}]),
        ("YIELD radius RETURN radius UNION RETURN 1.0 AS radius", [{"radius": 8}, {"radius": 1}]),
    ],
)
def test_forms_of_yield(graph, ending, expected):
    assert rows(graph, f"CALL siting.stats({{k: 2, max_size: 2}}) {ending};") == expected


def test_a_bare_call_yields_all_that_the_python_call_gives(graph):
    def columns(mode):
        return {snake_case(name) for name in rows(graph, f"CALL siting.{mode}($c)", c={"k": 1})[0]}

    assert columns("stream") == set(graph.stream(k=1))
    assert columns("estimate") == set(graph.estimate(k=1))
    for mode in ("stats", "write"):
        plan = getattr(graph, mode)(k=1).to_dict(assignments=False)
        assert columns(mode) == set(plan) - {"interrupted"}


def test_a_tail_sees_the_written_plan_and_may_write(graph, cypher):
    graph.run("""
        CALL siting.write({k: 1}) YIELD runId
        MATCH (c)-[:ASSIGNED_TO {runId: runId}]->() SET c.served = true
    """)
    assert count(cypher, "(:Client {served: true})") == 3


@pytest.mark.parametrize("tail", ["RETURN nonsense", "RETRUN radius", "RETURN nonsense(radius)"])
def test_a_bad_tail_fails_before_the_write(graph, cypher, tail):
    with pytest.raises(siting.DatabaseError, match=r"(?s)^Line 2: .*\(line 4\)"):
        graph.run(f"RETURN 1;\nCALL siting.write({{k: 1}})\nYIELD radius\n{tail}")
    assert count(cypher, "(:SitingRun)") == 0


def test_a_tail_that_fails_while_running_says_that_the_plan_stands(graph):
    with pytest.raises(siting.DatabaseError, match="The plan was written"):
        graph.run("CALL siting.write({k: 1}) YIELD outliers RETURN 1 / size(outliers)")
    assert graph.plan().radius == 2


def test_an_unsupported_form_stops_the_script_before_it_starts(graph, cypher):
    with pytest.raises(siting.InputError, match="Line 2"):
        graph.run("CREATE (:Early);\nWITH 1 AS k CALL siting.stats({k: k})")
    assert count(cypher, "(:Early)") == 0


@pytest.mark.parametrize(
    ("statement", "error", "words"),
    [
        ("CALL siting.stats({k: 1, maxSise: 2})", siting.InputError, "max_size"),
        ("CALL siting.stats(5)", siting.InputError, "must be a map"),
        ("CALL siting.stats()", siting.InputError, "k is missing"),
        ("CALL siting.stats({k: 1, maxSize: 2})", siting.InfeasibleError, "max_size"),
        ("CALL siting.stats({k: nonsense})", siting.DatabaseError, r"\(line 2\)"),
        ("MATCH (n) RETURN m", siting.DatabaseError, r"\(line 2\)"),
    ],
)
def test_the_first_error_ends_the_script(graph, cypher, statement, error, words):
    with pytest.raises(error, match=f"(?s)^Line 2: .*{words}"):
        graph.run(f"CREATE (:Early);\n{statement};\nCREATE (:Late)")
    assert (count(cypher, "(:Early)"), count(cypher, "(:Late)")) == (1, 0)


def test_other_statements_work_as_in_a_shell(graph):
    script = """
        :param n => COUNT { (:Client) }
        :param {label: 'Extra', twice: 2 * $n}
        CREATE INDEX extra FOR (e:Extra) ON (e.i);
        UNWIND range(1, $twice) AS i CALL (i) { CREATE (:Extra {i: i}) } IN TRANSACTIONS OF 2 ROWS;
        MATCH (e:Extra) RETURN $label AS label, count(e) AS made
    """
    assert rows(graph, script) == [{"label": "Extra", "made": 6}]


def test_a_call_may_name_its_version_of_cypher(graph):
    script = "CYPHER 5 CALL siting.stats({k: 1}) YIELD radius RETURN 2 * radius AS both_ways"
    assert rows(graph, script) == [{"both_ways": 4}]


def test_nodes_relationships_and_paths_come_back_as_their_properties(graph):
    script = "CREATE path = (a {n: 1})<-[r:R {w: 2}]-({n: 3}) RETURN {a: [a]} AS a, r, path"
    assert rows(graph, script) == [
        {"a": {"a": [{"n": 1}]}, "r": {"w": 2}, "path": [{"n": 1}, {"w": 2}, {"n": 3}]}
    ]


def test_a_path_may_be_given_as_text(graph, tmp_path):
    (tmp_path / "a b.cypher").write_text("WITH {cypher: 1} AS m RETURN m.cypher")
    assert rows(graph, str(tmp_path / "a b.cypher")) == [{"m.cypher": 1}]
    assert rows(graph, (tmp_path / "a b.cypher").read_text()) == [{"m.cypher": 1}]
    with pytest.raises(siting.InputError, match="Cannot read the script"):
        graph.run("missing.cypher")


def test_a_parameter_that_neo4j_cannot_take_is_an_input_error(graph):
    with pytest.raises(siting.InputError, match="parameter"):
        graph.run("RETURN $x", {"x": 2**70})
    assert rows(graph, "RETURN $x AS x", x=1) == [{"x": 1}]


def test_the_command_takes_parameters_and_prints_json(tmp_path):
    (tmp_path / "p.json").write_text('{"k": 1, "size": 2}')
    script = """
        CALL siting.stats({k: $k, maxSize: $size}) YIELD radius;
        UNWIND [1, null] AS n RETURN n, $id AS id, date('2030-01-31') AS day
    """
    flags = ["--params", str(tmp_path / "p.json"), "--param", "k=2", "-P", "id=007", "--json"]
    result = CliRunner().invoke(main, ["run", "-", *flags], input=script)
    assert json.loads(result.stdout) == [
        [{"radius": 8}],
        [{"n": n, "id": "007", "day": "2030-01-31"} for n in (1, None)],
    ]


@pytest.mark.parametrize(
    ("script", "flags", "code"),
    [
        ("CALL siting.stats({k: 1}) YIELD radius", [], 0),
        ("RETURN 1", ["--param", "k"], 2),
        ("CALL siting.nothing()", [], 2),
        ("CALL siting.write({k: 1, maxSize: 1})", [], 3),
        ("RETURN 1 / 0", [], 5),
    ],
)
def test_exit_codes(script, flags, code):
    assert CliRunner().invoke(main, ["run", "-", *flags], input=script).exit_code == code


def test_the_example_of_the_procedures(graph, cypher):
    cypher("MATCH (n) DETACH DELETE n")
    graph.run(EXAMPLES / "towns.cypher")
    size, stats, far, sites = graph.run(EXAMPLES / "procedures.cypher", {"k": 2})
    assert size[["clients", "facilities"]].to_numpy().tolist() == [[6, 3]]
    assert stats.to_numpy().tolist() == [["optimal", 2, 2]]
    assert sorted(far["far"].item()) == ["Elm (urban)", "Oak (urban)"]
    assert sites.to_numpy().tolist() == [["East", 3], ["West", 3]]
    assert graph.plan("depots").radius == 2

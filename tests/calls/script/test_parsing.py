"""Scripts as text: what is split, what is a call, and what is refused before anything runs."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from siting import InputError
from siting._calls.script import decode
from siting._calls.script.parsing import parse_script
from siting._calls.script.statements import split_statements


def texts(source):
    return [statement.text for statement in split_statements(source)]


def call_of(source):
    (step,) = parse_script(source)
    return step.action


@pytest.mark.parametrize(
    "statement",
    [
        "RETURN 'a;b'",
        'RETURN "a;\'b"',
        r"RETURN 'it\'s;'",
        r"RETURN 'ends in a backslash\\'",
        "RETURN 1 AS `a;``'b`",
        "RETURN 'http://host' + '/*'",
        "RETURN /* ; ' */ 1",
        "RETURN // it's;\n1",
        "RETURN $`a;b`",
    ],
)
def test_a_semicolon_in_quotes_or_comments_does_not_split(statement):
    assert texts(f"{statement};{statement}") == [statement, statement]


def test_empty_statements_and_comments_are_dropped_and_lines_are_kept():
    source = "// one\r\n;;RETURN 'a\nb';\n/* four\nfive */ RETURN 2; // the end"
    assert [statement.line for statement in split_statements(source)] == [2, 5]


def test_a_shell_command_ends_with_its_line_unless_a_bracket_is_open():
    source = ":param k => 2\n:param {\n a: [1,\n 2]\n}\nRETURN $k, $a"
    assert texts(source) == [":param k => 2", ":param {\n a: [1,\n 2]\n}", "RETURN $k, $a"]


@pytest.mark.parametrize(
    "statement",
    [
        "RETURN 'CALL siting.write({})'",
        "// CALL siting.write({})\nRETURN 1",
        "CALL db.labels() YIELD label AS siting",
        "CALL sitings.write()",
        "MATCH (n) CALL (n) { RETURN n.call AS siting } RETURN siting.write",
    ],
)
def test_only_a_real_call_is_intercepted(statement):
    assert call_of(statement) is None


def test_the_parts_of_a_call():
    call = call_of(
        "call `siting` . stats /* why */ ({k: size([')', 2]), seed: 1})\n"
        "yield lower_bound, radius AS `a b`, radius WHERE radius > 1 RETURN *"
    )
    assert call.procedure == "stats"
    assert call.argument.text == "{k: size([')', 2]), seed: 1}"
    assert call.variables == {"lower_bound": "lower_bound", "a b": "radius", "radius": "radius"}
    assert call.tail.text == "WHERE radius > 1 RETURN *"


@pytest.mark.parametrize("form", ["", "YIELD *"])
def test_all_columns_are_spelled_as_the_tail_spells_them(form):
    variables = call_of(f"CALL siting.write({{}}) {form} RETURN run_id, lowerBound").variables
    assert {"run_id", "lowerBound", "writeMillis"} <= set(variables)
    assert not {"runId", "lower_bound"} & set(variables)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("MATCH (n) CALL siting.stats({k: 1})", "first clause"),
        ("CALL () { CALL siting.stats({k: 1}) YIELD radius RETURN radius } FINISH", "first clause"),
        ("CALL siting.stats({k: 1}) CALL siting.write({k: 1})", "only one"),
        ("EXPLAIN CALL siting.write({k: 1})", "first clause"),
        ("CALL siting.wirte({k: 1})", "no procedure siting.wirte"),
        ("CALL siting.write.estimate({k: 1})", "siting.estimate"),
        ("CALL siting.write('graph', {k: 1})", "one map"),
        ("CALL siting.write({k: 1}", "brackets"),
        ("CALL siting.write({k: 1)", "brackets"),
        ("CALL siting.write({k: 1}) YIELD", "a name must follow 'YIELD'"),
        ("CALL siting.write({k: 1}) YIELD radius AS", "a name must follow 'AS'"),
        ("CALL siting.write({k: 1}) YIELD raduis", "Did you mean 'radius'"),
        ("CALL siting.stats({k: 1}) YIELD runId", "no column 'runId'"),
        ("CALL siting.stats({k: 1}) YIELD radius, cost AS radius", "twice"),
        ("CALL siting.stats({k: $k})", r"\$k has no value"),
        ("RETURN 'open", "string"),
        ("RETURN `open", "quoted name"),
        ("RETURN /* open", "comment"),
        (":begin", ":begin is not supported"),
        (":param k 5", "name => value"),
    ],
)
def test_an_unsupported_form_is_refused_with_its_line(statement, words):
    with pytest.raises(InputError, match=f"^Line 3: .*{words}"):
        parse_script(f"RETURN 1;\n\n{statement}")


def test_dynamic_labels_are_not_parameters():
    assert len(parse_script("MATCH (n:$any($labels)), (m:$($labels)) RETURN n", ["labels"])) == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_scripts_are_read_as_editors_save_them(encoding):
    assert decode("RETURN 'Zürich'".encode(encoding)) == "RETURN 'Zürich'"


def test_another_encoding_is_refused_and_not_guessed():
    with pytest.raises(InputError, match=r"Line 2: .*UTF-8"):
        decode("RETURN 1;\nRETURN 'Zürich'".encode("latin-1"))


WORDS = ["CALL siting.stats", "YIELD", "AS", "radius", ":param", "=>", "\n", *"(){},:;*.'`$"]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(WORDS), max_size=10))
def test_any_text_is_parsed_or_refused_with_a_line(words):
    try:
        steps = parse_script(" ".join(words))
    except InputError as error:
        assert str(error).startswith("Line ")
    else:
        assert all(step.statement.text.strip() for step in steps)

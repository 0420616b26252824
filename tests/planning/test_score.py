"""Today's plan, measured on files and frames: nothing is moved, and every fault is named."""

import pandas as pd
import pytest

import siting
from tests.planning.lines import on_line, open_sites, sites, trips

CLIENTS = on_line([0, 2, 10, 30], people=[50, 30, 19, 1], age=["old", "old", "young", "young"])
SITES = sites([0, 10, 16, 30], rent=[100, 10, 40, 5], beds=[60, 99, 99, 99])


def pairs(text):
    """`c0:f1 c1:` is c0 at f1, and c1 at none."""
    rows = [[end or None for end in pair.split(":")] for pair in text.split()]
    return pd.DataFrame(rows, columns=["client", "facility"])


TODAY = "c0:f0 c1:f0 c2:f0 c3:f2"


def score(text=TODAY, **keys):
    return siting.score(CLIENTS, SITES, assignments=pairs(text), **keys)


def test_nobody_is_moved_to_a_nearer_site():
    plan = score(importance="people")
    assert plan.assignments[["client", "facility"]].equals(pairs(TODAY))
    assert plan.assignments["distance"].tolist() == [0, 2, 10, 14]
    assert (plan.name, plan.status, plan.broken, plan.notes) == ("today", "given", [], [])
    assert (plan.value, plan.total_distance, plan.mean_distance) == (14, 264, 2.64)
    assert (plan.bound, plan.lower_bound, plan.gap, plan.guarantee) == (None,) * 4
    assert "Radius 14, as given" in repr(plan) and "It breaks no rule." in repr(plan)


@pytest.mark.parametrize(
    ("keys", "value", "served_share"),
    [
        ({"objective": "total"}, 264, 1),
        ({"objective": "total", "opening_cost": "rent"}, 404, 1),
        ({"objective": "coverage", "max_distance": 5}, 80, 0.8),
        ({"objective": "sites"}, 2, 1),
    ],
)
def test_the_value_is_that_of_the_objective(keys, value, served_share):
    plan = score(importance="people", **keys)
    assert (plan.objective, plan.value, plan.served_share) == (
        keys["objective"],
        value,
        served_share,
    )
    assert len(plan.assignments) == 4


@pytest.mark.parametrize(
    ("text", "keys", "rule", "words"),
    [
        (TODAY, {"k": 1}, "k", "(2 against 1)"),
        (TODAY, {"max_size": 2}, "max_size", "too many clients at site 'f0' (3 against 2)"),
        (TODAY, {"min_size": 2}, "min_size", "site 'f2' (1 against 2)"),
        (TODAY, {"min_size": 1, "k": 3}, "min_size", "a closed cluster (0 against 1)"),
        (TODAY, {"max_size": [2, 2]}, "max_size", "site 'f0' (3 against 2)"),
        (TODAY, {"capacity": "beds", "demand_property": "people"}, "capacity", "(99 against 60)"),
        (TODAY, {"min_load": 2, "demand_property": "people"}, "min_load", "'f2' (1 against 2)"),
        (TODAY, {"required": ["f1"]}, "required", "nobody goes to site 'f1'."),
        (
            TODAY,
            {"max_distance": "9km", "unit": "km"},
            "max_distance",
            "client 'c3' at site 'f2' (14 km against 9 km), client 'c2' at site 'f0' (10 km",
        ),
        (TODAY, {"max_distance": 13.9999}, "max_distance", "(14 against 13.9999)"),
        (TODAY, {"group_property": "age", "chromatic": True}, "chromatic", "'age=old' at site"),
        (TODAY, {"group_property": "age", "min_per_group": 1}, "min_per_group", "site 'f2'"),
        (TODAY, {"group_property": "age", "diversity": 1.2}, "diversity", "(100% against 83.3%)"),
        (TODAY + " c0:f1", {}, "redundancy", "client 'c0' (2 against 1)"),
        ("c0:f0 c1:", {"outliers": 2}, "outliers", "(3 against 2), namely 'c1', 'c2', 'c3'"),
        (
            "c1:f0 c2:f0 c3:f0",
            {"unserved_share": 0.3, "importance": "people"},
            "unserved_share",
            "(50% against 30%), namely 'c0'",
        ),
    ],
)
def test_each_broken_rule_gets_a_sentence(text, keys, rule, words):
    plan = score(text, **keys)
    (sentence,) = plan.broken
    assert sentence.startswith(f"The rule {rule} is broken") and words in sentence
    assert sentence in repr(plan) and plan.to_dict()["broken"] == [sentence]


@pytest.mark.parametrize(
    "keys",
    [
        {"max_size": [1, 3]},
        {"max_size": [3, 1]},
        {"min_size": [0, 1, 3], "max_size": [9, 1, 3]},
        {"k": 4},
    ],
)
def test_clusters_take_the_sizes_that_fit_them(keys):
    plan = score(**keys)
    assert plan.broken == [] and plan.assignments["facility"].tolist() == ["f0"] * 3 + ["f2"]


def test_more_clusters_than_a_list_of_sizes_has():
    assert [one.split()[2] for one in score(max_size=[3]).broken] == ["k"]


def test_a_client_who_is_left_out_is_an_outlier():
    plan = score("c0:f0 c1:f0 c1:f0 c2:f1 :f3", outliers=1, required="f3")
    assert (plan.outliers, plan.broken, len(plan.assignments)) == (["c3"], [], 3)
    assert open_sites(plan) == ["f0", "f1", "f3"]


def test_ids_that_the_data_lacks_are_refused_or_skipped_by_name():
    text = TODAY.replace("f2", "gone") + " new:f0"
    with pytest.raises(siting.InputError, match=r"1 client \('new'\) and 1 site \('gone'\)"):
        score(text)
    plan = score(text, skip_unknown=True)
    assert "'new'" in plan.read[-1] and "'gone'" in plan.read[-1]
    assert plan.outliers == ["c3"] and "'c3'" in plan.broken[0]


def test_a_trip_that_the_data_does_not_have_is_named():
    distances = trips(("a", "X", 1), ("b", "Y", 2))
    plan = siting.score(distances=distances, assignments=pairs("a:X b:X"), outliers=1)
    assert (plan.radius, plan.outliers) == (1, ["b"]) and "('b', 'X')" in plan.broken[0]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("clinic,village / f0,c0 / f0,c1 / f0,c2 / f2,c3", {}),
        ("Site ID;note;Client ID / F0;x;C0 / f0;;c1 / f0;;c2 / f2;;c3", {}),
        ("id,minutes,gp / c0,1,f0 / c1,1,f0 / c2,1,f0 / c3,1,f2", {}),
        (
            "id,old,now / c0,f1,f0 / c1,f1,f0 / c2,f1,f0 / c3,f1,f2",
            {"assignment_facility_column": "now"},
        ),
    ],
)
def test_the_columns_are_found_by_their_names_or_their_ids(csv, text, keys):
    plan = siting.score(CLIENTS, SITES, assignments=csv(text), **keys)
    assert plan.assignments[["client", "facility"]].equals(pairs(TODAY))


def test_a_blank_site_does_not_hand_the_choice_to_a_column_of_counts(csv):
    clients, clinics = CLIENTS.assign(id=[1, 2, 3, 4]), SITES.assign(id=[1, 2, 3, 4])
    table = csv("village,clinic,visits / 1,1,2 / 2,1,3 / 3,2,1 / 4,,1")
    plan = siting.score(clients, clinics, assignments=table, strict=True)
    assert (plan.radius, plan.outliers) == (2, [4])


def test_a_rival_to_the_column_that_is_named_for_sites_gets_a_note(csv):
    table = csv("id,today,nearest_site / c0,f1,f0 / c1,f1,f0")
    with pytest.warns(siting.SitingWarning, match="from 'nearest_site', although 'today'"):
        siting.score(CLIENTS, SITES, assignments=table)
    keys = {"assignments": table, "assignment_facility_column": "today", "strict": True}
    assert siting.score(CLIENTS, SITES, **keys).radius == 10


def test_na_is_no_site_unless_a_site_is_called_so(csv):
    table = csv("client,site / c0,f0 / c1,f0 / c2,f0 / c3,NA")
    assert siting.score(CLIENTS, SITES, assignments=table).outliers == ["c3"]
    assert siting.score(CLIENTS, SITES.replace("f3", "NA"), assignments=table).outliers == []


def test_names_that_an_export_has_marked_as_text_are_found_again(tmp_path):
    places = on_line([0, 2, 9]).assign(id=["-1", "=a", "'b"])
    path = siting.export(siting.solve(places, k=2), tmp_path / "plan.csv")
    plan = siting.score(places, assignments=path)
    assert (plan.radius, plan.broken) == (2, [])


def test_under_coverage_a_client_beyond_the_limit_is_unserved_everywhere():
    keys = {"objective": "coverage", "max_distance": 7, "importance": "people"}
    today = score(**keys, unserved_share=0.05, outliers=1)
    assert [one.split()[2] for one in today.broken] == [
        "max_distance",
        "outliers",
        "unserved_share",
    ]
    assert "(20% against 5%), namely 'c2', 'c3'" in today.broken[2]
    assert "80% of 'people' served within 7;" in repr(today)

    comparison = siting.compare(today, siting.solve(CLIENTS, SITES, k=2, **keys))
    outcomes = comparison.clients.set_index("client")["outcome"]
    assert (outcomes["c2"], outcomes["c3"]) == ("gained", "same")
    recounted = siting.solve(CLIENTS.assign(people=1), SITES, k=2, **keys)
    assert siting.compare(today, recounted).figures.at["served_share", "before"] == 0.5


def test_the_clients_own_table_may_hold_it_where_the_sites_are_clients(csv):
    towns = csv("hub,id,x,y / 2,1,0,0 / 2,2,1,0 / 2,3,5,0")
    assert siting.score(towns, assignments=towns).radius == 4
    indexed = CLIENTS.set_index("id").assign(goes="c1")
    assert siting.score(indexed, assignments=indexed).radius == 28


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,old,now / c0,f1,f0 / c1,f1,f0", "any of 'old', 'now'.*--assignment-facility-column"),
        ("id,old,now / c0,f1,f0 / c1,f1,f0 / c2,typo,f0", "any of 'old', 'now'"),
        ("id,old,now / c0,f1,f0 / c1,,f0", "any of 'old', 'now'"),
        ("id,clinic,nearest_site / c0,f1,f0 / c1,f1,f0", "any of 'clinic', 'nearest_site'"),
        ("c0,f0 / c1,f0 / c2,f0", "first row of .* assigns 'c0' to 'f0'"),
        ("a,b,c / p,q,r / s,t,u", "No column of .* holds the client"),
        ("client,note,more / c0,q,r / c1,t,u", "No column of .* holds the facility"),
        ("client,site / c0, / c1,", "nothing to score"),
    ],
)
def test_a_table_that_leaves_it_in_doubt_is_refused(csv, text, words):
    with pytest.raises(siting.InputError, match=words):
        siting.score(CLIENTS, SITES, assignments=csv(text))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "Say who goes where"),
        ({"assignment_type": "GOES_TO"}, "files do not have"),
        ({"assignments": pairs(TODAY), "objective": "coverage"}, "needs max_distance"),
    ],
)
def test_keys_that_do_not_say_what_to_score(keys, words):
    with pytest.raises(siting.InputError, match=words):
        siting.score(CLIENTS, SITES, **keys)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_exported_plan_scores_as_it_was_solved(tmp_path, ending):
    keys = {"k": 3, "colocate": True, "max_size": 1, "outliers": 1, "importance": "people"}
    solved = siting.solve(CLIENTS, SITES, **keys)
    path = siting.export(solved, tmp_path / f"plan.{ending}")
    plan = siting.score(CLIENTS, SITES, assignments=path, **keys)
    assert (plan.broken, plan.outliers, len(plan.clusters)) == ([], solved.outliers, 3)
    assert (plan.value, plan.total_distance) == (solved.value, solved.total_distance)


def test_it_is_compared_reported_and_exported_like_any_plan(tmp_path):
    today, best = score(max_size=2), siting.solve(CLIENTS, SITES, k=2, max_size=2)
    assert siting.compare(today, best).radius_before == 14
    assert "max_size is broken" in siting.report(today, tmp_path / "a.html").read_text("utf-8")
    assert '"c3","f2",1,14.0' in siting.export(today, tmp_path / "a.csv").read_text()


def test_the_command(cli, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    for name, table in {
        "clients": CLIENTS,
        "facilities": SITES,
        "assignments": pairs(TODAY),
    }.items():
        table.to_csv(tmp_path / "data" / f"{name}.csv", index=False)
        with (tmp_path / "data" / "job.toml").open("a") as job:
            job.write(f'{name} = "{name}.csv"\n')
    monkeypatch.chdir(tmp_path)
    command = ["score", "--config", "data/job.toml", "--max-size", 2]
    plan = cli(*command, "--json")
    assert (plan["status"], plan["value"], plan["bound"], len(plan["broken"])) == (
        "given",
        14,
        None,
        1,
    )
    assert "max_size is broken" in cli(*command, "--report", "a.html", "--export", "a.xlsx")
    assert (tmp_path / "a.html").exists() and len(pd.read_excel(tmp_path / "a.xlsx")) == 4
    assert "cannot be exported" in cli(*command, "--export", "a.doc", code=2)


@pytest.mark.parametrize("command", ["stats", "stream"])
def test_a_plan_from_files_is_exported_by_the_command_that_solves_it(cli, tmp_path, command):
    CLIENTS.to_csv(tmp_path / "clients.csv", index=False)
    solve = [command, "--clients", tmp_path / "clients.csv", "-k", 2, "--export"]
    cli(*solve, tmp_path / "plan.xlsx")
    assert len(pd.read_excel(tmp_path / "plan.xlsx")) == 4
    assert "cannot be exported" in cli(*solve, tmp_path / "plan.doc", code=2)
    assert "would overwrite" in cli(*solve, tmp_path / "clients.csv", code=2)
    assert pd.read_csv(tmp_path / "clients.csv").columns.equals(CLIENTS.columns)


def test_an_export_replaces_an_earlier_one_but_no_other_layers(tmp_path):
    path, plan = tmp_path / "city #1.gpkg", score()
    siting.export(plan, siting.export(plan, path))
    plan.to_geodataframe().set_crs(27700).to_file(path, layer="wards")
    before = path.read_bytes()
    with pytest.raises(siting.InputError, match=r"'wards'.*replaces the whole file"):
        siting.export(plan, path)
    assert path.read_bytes() == before


def test_any_name_that_is_given_is_kept():
    assert score(name="default").name == "default"


def test_a_limit_with_a_unit_is_reported_in_the_datas_unit():
    places = pd.DataFrame({"id": ["a", "b"], "latitude": [47, 48], "longitude": 8})
    plan = siting.score(places, assignments=pairs("a:a b:a"), max_distance="100km")
    assert plan.broken[0].endswith(" m against 100,000 m).")


def test_a_solve_says_whose_key_assignments_is():
    with pytest.raises(siting.InputError, match="assignments is a key of score alone"):
        siting.solve(CLIENTS, SITES, k=1, assignments=pairs(TODAY))

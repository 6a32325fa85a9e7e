"""Runs the command on the untidy files in tests/inputs, and the known answers in tests/plans."""

import json

import pytest

from qapcore.cli import main
from tests.places import INPUTS, PLANS


def in_any_order(flows):
    return sorted(map(json.dumps, flows))


@pytest.mark.parametrize(
    "folder", sorted([*INPUTS.iterdir(), *PLANS.iterdir()]), ids=lambda folder: folder.name
)
def test_case(folder, capsys):
    def run(command, *options):
        status, printed = main([command, str(folder), "--json", *options]), capsys.readouterr()
        assert (status, bool(printed.out)) in ((0, True), (2, False))
        return (
            (None, printed.err)
            if status
            else (found := json.loads(printed.out), " ".join(found["warnings"]))
        )

    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    command, options = expected.get("command", "flows"), expected.get("options", ())
    found, said = run(command, *options)
    assert (found is None) == ("error_mentions" in expected), said
    assert all(
        word in said
        for word in (*expected.get("error_mentions", ()), *expected.get("warning_mentions", ()))
    )
    if "flows" in expected:
        assert in_any_order(found["flows"]) == in_any_order(expected["flows"])
    if "stations" in expected:
        assert found["stations"] == expected["stations"]
    if costs := {name: expected[name] for name in ("cost", "current_cost") if name in expected}:
        solved = found if command == "solve" else run("solve", *options)[0]
        assert {name: solved[name] for name in costs} == costs
    if options and "flows" in expected:
        untold, said = run(command)
        assert "--column" in said or in_any_order(untold["flows"]) == in_any_order(
            expected["flows"]
        )

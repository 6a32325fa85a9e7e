"""The untidy files under tests/inputs, through the command."""

import json

import pytest

from qapcore.cli import main
from tests.places import INPUTS


@pytest.mark.parametrize("folder", sorted(INPUTS.iterdir()), ids=lambda folder: folder.name)
def test_case(folder, capsys):
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    status = main([expected.get("command", "flows"), str(folder), "--json"])
    printed = capsys.readouterr()
    if "error_mentions" in expected:
        assert (status, printed.out) == (2, "")
        assert all(word in printed.err for word in expected["error_mentions"])
        return
    found = json.loads(printed.out)
    assert sorted(map(json.dumps, found["flows"])) == sorted(map(json.dumps, expected["flows"]))
    assert all(word in " ".join(found["warnings"]) for word in expected.get("warning_mentions", ()))
    if "cost" in expected:
        assert main(["solve", str(folder), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["cost"] == expected["cost"]

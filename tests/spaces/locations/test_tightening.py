import csv
from itertools import islice

import pytest

import qapcore
from qapcore.search import Run
from qapcore.spaces import build
from qapcore.spaces.locations.bounds.tightening import tighten
from tests.spaces.locations.making import drained


@pytest.mark.slow
def test_no_bound_exceeds_the_best_known_cost_of_a_public_file(public_data):
    with (public_data / "qaplib" / "best-known.csv").open() as stream:
        known = {
            public_data / "qaplib" / f"{row['instance']}.dat": row["best_known"]
            for row in csv.DictReader(stream)
        }
    known |= {path: path.read_text().split()[3] for path in (public_data / "cordeau").glob("*.txt")}
    assert len(known) == 44
    for path, best in known.items():
        run = Run(build(qapcore.read(path)))
        run.cost, run.proof_limit = 1.1 * float(best), 1e9
        drained(islice(tighten(run, counted=False), 40))
        assert run.bound <= float(best), path.name

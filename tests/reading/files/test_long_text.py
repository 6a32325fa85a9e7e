"""A long log is read by columns, and gives what reading it by rows gives."""

import random
from datetime import timedelta

import numpy as np
import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.base import limits
from qapcore.reading.files import long_text, opening
from qapcore.reading.files.arrow_texts import ArrowTexts
from qapcore.reading.tables.moments import times_of
from tests.reading.long_tables import EXPORTS, STAMPS, START, disguised
from tests.reading.making import flows_of, read, reading, text_file
from tests.reading.tables.test_moments import SPELLINGS


def by_columns(files, beyond_the_limit=False):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(opening, "LONG_TEXT_BYTES", 0)
        patch.setattr(long_text, "HEAD_ROWS", 25)
        patch.setattr(limits, "ROWS", 5 if beyond_the_limit else limits.ROWS)
        return reading(files)


@pytest.mark.slow
@given(make=st.sampled_from(EXPORTS[:5]), seed=st.integers(0, 10**9))
def test_by_columns_as_by_rows(make, seed):
    chance, export = random.Random(seed), disguised(make, seed, keep_headers=True)
    rows = [
        *chance.choice([[], [["Export of March"], []]]),
        export.header,
        *export.rows,
        *[[]] * chance.randint(0, 2),
    ]
    how = (
        chance.choice(",;\t"),
        chance.choice(["utf-8", "utf-8-sig", "utf-16"]),
        chance.choice(["\n", "\r\n"]),
    )
    found = by_columns(files := {"log.csv": text_file(rows, *how)})
    assert found.tables[0].grid.body
    assert flows_of(found.checked()) == export.flows
    assert (found.project.accounts, found.project.warnings) == (
        read(files).accounts,
        read(files).warnings,
    )


def test_times_by_columns_as_one_by_one():
    texts = [
        *(value for value in SPELLINGS if isinstance(value, str)),
        "",
        "soon",
        "25:00",
        "2026-03-14",
    ]
    many, single = times_of(ArrowTexts(pyarrow.array(texts))), times_of(texts)
    assert many.absolute == pytest.approx(single.absolute, abs=0.001, nan_ok=True)


EXPORT = EXPORTS[0](random.Random(1))
TEXT = EXPORT.files["export.csv"].decode()


def test_a_second_table_further_down_is_still_found():
    project = by_columns({"log.csv": TEXT + ",,\nLocation,X,Y\nA,1,2\nB,3,4\n"}).checked()
    assert (flows_of(project), project.location_names) == (EXPORT.flows, ("A", "B"))


def test_a_footer_is_passed_over_in_a_log_beyond_the_usual_limits():
    project = by_columns(
        {"log.csv": TEXT + "\n(99 rows affected)\n"}, beyond_the_limit=True
    ).checked()
    assert flows_of(project) == EXPORT.flows
    assert any("99 rows affected" in warning for warning in project.warnings)


def test_an_uneven_row_in_such_a_log_is_named():
    lines = TEXT.splitlines()
    lines[39] += ",more"
    with pytest.raises(
        qapcore.InputError, match=r"log.csv, row 40: this row has 4 cells, and others have 3"
    ):
        by_columns({"log.csv": "\n".join(lines)}, beyond_the_limit=True).checked()


def test_a_quotation_mark_that_swallows_rows_is_not_silent():
    lines = [line + "," for line in TEXT.replace('"', "").replace(", ", " ").splitlines()]
    lines[-9] += '"oops'
    files = {"log.csv": "\n".join([lines[0] + "Note", *lines[1:]])}
    assert "quotation mark" in by_columns(files).diagnostics.errors[0]
    assert "quotation marks join 8 lines" in " ".join(
        by_columns(files, beyond_the_limit=True).diagnostics.warnings
    )


@pytest.mark.parametrize("form", [*STAMPS, "%m/%d/%Y %I:%M:%S %p", "%Y-%m-%d %H:%M+01"])
def test_times_of_one_shape(form):
    texts = [(START + timedelta(minutes=797 * at)).strftime(form) for at in range(50)]
    assert np.diff(times_of(ArrowTexts(pyarrow.array(texts))).absolute).tolist() == [797 * 60] * 49

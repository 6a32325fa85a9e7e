"""On the line, today's walking is 52. One move gives 32, and two give 24."""

import io
from dataclasses import replace

import openpyxl
import pytest

import qapcore
from qapcore.analysis import Batch, case, executor, kept
from qapcore.analysis.by_hand import as_result
from qapcore.changes.edits import with_rule
from qapcore.changes.scenarios import with_changes
from qapcore.cli import main
from qapcore.decision import decide, options_of, with_missing_searches
from qapcore.decision.phase import first_phase
from qapcore.decision.wording import sentence
from qapcore.project import Change, ChangeKind, RuleKind, Uses, with_tables
from qapcore.project.project import with_settings
from qapcore.reports import cell_text, content
from qapcore.saving.writer import workbook_bytes
from tests.line import LINE
from tests.places import SAMPLE_FOLDER
from tests.reading.making import read
from tests.reports.package import sections_of


def whole(project):
    with executor() as pool:
        return with_missing_searches(project, "", Batch(pool))


def decided(project, wanted=None):
    return decide(options_of(whole(project))[0], project.settings, wanted)


def priced(move_cost, **more):
    """A unit of walking saved is worth 1 a year."""
    money = {"who_walks": "parts", "period": "year", "walking_speed": 1.0, "cost_per_hour": 3600.0}
    return with_settings(LINE, move_cost=move_cost, few_moves=1, **money, **more)


def test_where_a_handful_of_moves_gives_nothing_a_few_moves_are_those_that_give_half():
    nothing, few, every = decided(qapcore.read(SAMPLE_FOLDER / "cairo-hospital.xlsx")).options
    assert (nothing.moves, few.moves, every.moves) == (0, 9, 15)
    assert few.share_saved() >= every.share_saved() / 2


@pytest.mark.slow
def test_a_first_phase_in_rows_counts_its_slides_too():
    project = whole(qapcore.read(SAMPLE_FOLDER / "gym-in-rows.xlsx"))
    first, *_, said = first_phase(project, decided(project).featured)
    assert said.startswith(f"{first.moves} moves and {len(first.slides)} slides give ")


def test_the_options_have_what_they_save_and_cost():
    decision = decided(priced(30.0))
    found = [(one.name, one.walking, one.moves, one.worth.moving_cost) for one in decision.options]
    assert found == [("Do nothing", 52, 0, 0), ("1 move", 32, 1, 30), ("All moves", 24, 2, 60)]
    assert [one.worth.payback_months for one in decision.options[1:]] == pytest.approx(
        [12 * 30 / 20, 12 * 60 / 28]
    )


@pytest.mark.parametrize(
    ("move_cost", "name", "reason"),
    [
        (
            30.0,
            "All moves",
            "Over 5 years it gains most: 80 after its cost. "
            '"1 move" pays back sooner, in 18 months, but gains less.',
        ),
        (
            50.0,
            "1 move",
            "Over 5 years it gains most: 50 after its cost. "
            "It also pays back soonest, in 2.5 years.",
        ),
        (
            200.0,
            "Do nothing",
            'No option pays for itself within 5 years. "1 move" pays back soonest, in 10 years.',
        ),
    ],
)
def test_with_money_the_largest_gain_is_recommended(move_cost, name, reason):
    decision = decided(priced(move_cost))
    assert (decision.recommended.name, decision.reason) == (name, reason)
    assert decision.featured.name == ("All moves" if name == "Do nothing" else name)


def test_a_number_of_moves_that_gains_more_than_those_asked_for_is_an_option_too():
    assert decided(with_settings(priced(50.0), few_moves=0)).recommended.name == "1 move"


def test_without_money_all_moves_are_recommended_unless_few_give_most_or_none_helps():
    assert decided(LINE).reason == 'It saves most: "1 move" would give only 71% of the saving.'
    far = with_tables(
        LINE,
        locations=tuple(
            replace(one, x=90) if one.name == "4" else one for one in LINE.space.locations
        ),
    )
    assert decided(far).reason == "It gives 100% of the saving with 1 of the 2 moves."
    best = replace(
        LINE,
        stations=tuple(one.standing_at([at]) for one, at in zip(LINE.stations, "123", strict=True)),
    )
    assert sentence(decided(best)) == "Keep today's layout: moving is not worth it."


def test_what_breaks_a_rule_or_the_limit_is_shown_but_not_recommended():
    ruled = decided(with_rule(priced(200.0), "", Change(RuleKind.NEVER_AT, "B", items=("4",))))
    assert ([bool(one.broken_rules) for one in ruled.options], ruled.recommended.name) == (
        [True, False, False],
        "The least: 1 move",
    )
    limited = decided(with_settings(LINE, max_moves=1))
    assert [one.name for one in limited.options] == ["Do nothing", "At most 1 move", "All moves"]
    assert (limited.recommended.name, limited.reason) == (
        "At most 1 move",
        "It saves most within the rules.",
    )


def test_a_purchase_is_measured_against_today_and_a_future_against_its_own_start():
    project = with_changes(LINE, "Second A", [Change(ChangeKind.COPIES, "A", 2, (Uses.NEAREST,))])
    project = with_changes(project, "Twice", [Change(ChangeKind.SCALE_DEMAND, number=200)])
    *_, bought, future = (decision := decided(project)).options
    assert (bought.walking_before, bought.walking, dict(bought.bought), bought.price) == (
        52,
        22,
        {"A": 1},
        None,
    )
    assert (future.walking_before, future.walking) == (104, 48)
    assert decision.recommended is bought
    sections = sections_of(content.report(whole(project), "Twice", None))
    assert [pane.title for pane in next(iter(sections.values())).body.panes] == [
        "Twice, before any move",
        "New layout",
    ]
    rows = [list(map(cell_text, row)) for row in sections["Does it still hold? Twice"].body.rows]
    assert rows[1] == ["All moves", "53.8%", "53.8%"]


def test_a_purchase_that_cuts_the_waiting_is_recommended_within_the_budget():
    project = with_changes(
        qapcore.read(SAMPLE_FOLDER / "drawn-gym.xlsx"),
        "Bike",
        [Change(ChangeKind.COPIES, "Bike", 2)],
    )
    options = options_of(whole(project))[0]
    assert decide(options, project.settings).reason.startswith("It cuts waiting from")
    assert (
        decide(options, replace(project.settings, purchase_budget=100.0)).recommended.name
        == "All moves"
    )


def test_a_layout_made_by_hand_is_presented_with_what_the_figures_say():
    project = kept.with_result(LINE, "", as_result(case(LINE, "").problem, ((4,), (3,), (1,))))
    decision = decided(project)
    assert decision.recommended.name == "Your own layout"
    assert 'The figures alone point to "All moves"' in decision.reason


def test_the_first_phase_says_what_it_gives_up(gym):
    project = whole(with_settings(gym, few_moves=2))
    phase = first_phase(project, options_of(project)[0][-1])
    # 960,700 cm today, 806,800 with two moves, and 427,800 with all 18.
    assert phase.sentence.startswith("2 moves give 29% of the saving")
    assert "Stopping there gives up 3.79 km per day." in phase.sentence
    assert phase.problem_after.cost(phase.final_layout) == 427_800


def test_a_first_phase_that_would_not_pay_back_is_not_offered():
    for move_cost, is_offered in ((30.0, True), (200.0, False)):
        project = whole(priced(move_cost))
        assert bool(first_phase(project, options_of(project)[0][-1])) == is_offered


def test_the_number_of_a_few_moves_is_not_listed_as_a_rule():
    sections = sections_of(content.report(whole(priced(50.0)), None, None))
    assert "at most" not in str(sections["What was assumed"].body.rows)


def test_the_choices_are_saved_and_follow_the_command(tmp_path):
    names = ("A → B", 'Say "so", 2')
    project = with_settings(
        LINE, few_moves=1, recommend="few moves", not_shown=names, payback_years=2.0
    )
    assert read({"saved.xlsx": workbook_bytes(project)}).settings == project.settings
    (path := tmp_path / "line.xlsx").write_bytes(workbook_bytes(LINE))
    report = [
        "report",
        str(path),
        "-o",
        str(tmp_path / "report.xlsx"),
        "--few-moves",
        "1",
        "--recommend",
    ]
    assert (main([*report, "cheap"]), main([*report, "Few moves"])) == (2, 0)
    book = openpyxl.load_workbook(io.BytesIO((tmp_path / "report.xlsx").read_bytes()))
    assert next(book["Options"].values) == (
        "Option",
        "Do nothing",
        "1 move (recommended)",
        "All moves",
    )
    assert [row[4] for row in book["Recommended steps"].values][1:] == [pytest.approx(20 / 52)]
    assert [row[-1] for row in book["Assignment"].values].count("yes") == 2

import pytest

from qapcore.reading.tables import Hint, hints_of, period_hinted, without_periods


@pytest.mark.parametrize(
    ("header", "hints"),
    [
        ("CURR_WARDID", {Hint.STATION}),
        ("Jahresbedarf", {Hint.COUNT}),
        ("WorkOrderID", {Hint.VISIT, Hint.STEP}),
        ("case:concept:name", {Hint.VISIT}),
        ("Nom de l'exercice", {Hint.STATION}),
        ("Reward", set()),
        ("Partner", set()),
    ],
)
def test_a_hint_is_a_word_or_a_stem_and_not_any_run_of_letters(header, hints):
    assert hints_of(header) == hints


def test_periods():
    assert [*map(period_hinted, ["Besuche pro Woche", "Demanda anual", "Qty"])] == [
        "week",
        "year",
        None,
    ]
    assert (
        without_periods("Demand 2025")
        == without_periods("Demand Q3")
        != without_periods("Stock 2025")
    )

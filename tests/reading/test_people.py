"""People's names stay out of the project that the dashboard keeps."""

import pytest

from qapcore.reading.people import without_people
from tests.reading.making import flows_of, reading

ROUTES = {
    "Ann Smith": ("Desk", "Lab", "Scan"),
    "Bob Jones": ("Desk", "Scan", "Lab"),
    "Cyd Patel": ("Lab", "Desk", "Scan"),
}


def by_route(header, count=""):
    return "\n".join(
        [header, *(f"{name},{count}{' > '.join(route)}" for name, route in ROUTES.items())]
    )


def by_step(header):
    steps = (
        f"{name},{at},{ward}" for name, route in ROUTES.items() for at, ward in enumerate(route, 1)
    )
    return "\n".join([header, *steps])


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (by_route("Patient,Visits,Route", "2,"), {}),
        (by_route("Member name,Visits,Route", "2,") + "\nDee Smith,,", {}),
        (by_route("Surname,Count,Route", "2,"), {}),
        (by_route("Name,Visits per week,Route", "2,"), {}),
        (by_route("Name,Route"), {"members": ""}),
        (
            "Report for Ann Smith\n\n" + by_step("Patient,Step,Ward") + "\n\nBob Jones left early",
            {},
        ),
    ],
)
def test_names_become_numbers_and_the_flows_stay(text, columns):
    read = reading({"a.csv": text}, columns=columns)
    project = without_people(read.checked(), read)
    assert "Smith" in repr(read.project)
    assert not [name for name in ("Smith", "Jones", "Patel") if name in repr(project)]
    assert flows_of(project) == flows_of(read.project)


@pytest.mark.parametrize(
    "header", ["Program", "Name", "Patient group", "Patient pathway", "Member type"]
)
def test_the_names_of_programs_stay(header):
    read = reading({"a.csv": by_route(f"{header},Count,Route", "2,")})
    assert [program.name for program in without_people(read.checked(), read).programs] == list(
        ROUTES
    )

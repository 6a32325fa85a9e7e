"""A project whose names would be formulas, markup or scripts unless treated as text."""

from qapcore.geometry import Location
from qapcore.project import Change, ChangeKind, Program, Project, Scenario, Settings, Station
from qapcore.spaces import new_space

NAMES = (
    "=1+1",
    "@SUM(A1)",
    "<img src=x>",
    "</script>",
    "**a**$b$",
    "Göğüs İtiş ışığı",
    "心脏康复训练区",
    ":smile: -> %{x}",
)
NAMES += (
    "<script>window.ran=1</script>",
    "The very long name of a machine for the upper back and both shoulders",
)
PROJECT = Project(
    space=new_space(
        locations=tuple(Location(f"<b>{at}", 4.0 * (at % 4), 3.0 * (at // 4)) for at in range(11))
    ),
    programs=tuple(
        Program(name, 5.0 + at, (name, NAMES[(at + 3) % 10], NAMES[(at + 4) % 10]))
        for at, name in enumerate(NAMES)
    ),
    stations=tuple(Station(name, current=(f"<b>{at}",)) for at, name in enumerate(NAMES)),
    scenarios=(Scenario(NAMES[2], (Change(ChangeKind.MEMBERS, NAMES[0], 90.0),)),),
    settings=Settings(distance_unit="m", period="day", note=NAMES[8], currency="$", move_cost=5.0),
)

"""Three stations on a line of five locations, small enough to work out on paper.

Today they walk 52.
"""

from qapcore.geometry import Location
from qapcore.project import Program, Project, Station
from qapcore.spaces import new_space

LINE = Project(
    space=new_space(locations=tuple(Location(str(x), x, 0) for x in range(1, 6))),
    programs=(Program("P", 10, ("A", "B", "C")), Program("Q", 8, ("C", "C", "A"), batch_size=4)),
    stations=(
        Station("A", current=("1",)),
        Station("B", current=("4",)),
        Station("C", current=("2",)),
    ),
)

from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from qapcore.geometry import Location
from qapcore.project import Project, Settings, Station
from qapcore.spaces import build, new_space


@given(st.sampled_from(["single", "shared"]), st.integers(0, 5), st.randoms())
def test_copies_that_trade_places_are_not_moves(model, housed, chance):
    def pick(count):
        return (
            chance.sample("abcdefg", count) if model == "single" else chance.choices("abc", k=count)
        )

    homes, places = pick(housed), pick(5)
    project = Project(
        space=new_space(
            locations=tuple(Location(name, x, 0, capacity=9) for x, name in enumerate("abcdefg"))
        ),
        stations=(Station("S", current=tuple(homes), count=5, area=1),),
        settings=Settings(model=model),
    )
    problem = build(project)
    layout = tuple(problem.space.place_saved_as([name]) for name in places)
    assert sorted(problem.matched(layout)) == sorted(layout)
    assert len(problem.moved(layout)) == (Counter(homes) - Counter(places)).total()

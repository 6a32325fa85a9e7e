from itertools import combinations

import pytest

import qapcore
from qapcore.charts.lettering import LINE_HEIGHT, width_of
from qapcore.charts.plan import plans
from qapcore.floor import Rect
from qapcore.models import build
from tests import awkward
from tests.projects import PROJECTS


@pytest.mark.parametrize("make", [*PROJECTS.values(), lambda: awkward.PROJECT], ids=[*PROJECTS, "awkward"])
def test_on_a_plan_every_station_has_a_label_that_fits_and_none_overlap(make):
    project = make()
    result = qapcore.solve(project, iterations=500)
    size = (1190, 500) if project.model == "shared" else (590, 470)
    (drawing,), names = plans(project, build(project), [result.places], size), []
    assert len(drawing.tokens) == sum(map(len, result.layout.values()))
    for _, box, label, _ in (token for token in drawing.tokens if not token.is_covered):
        wide, tall = max(map(width_of, label.lines)) * label.size, len(label.lines) * label.size * LINE_HEIGHT
        names.append(Rect(*label.at, 0, 0).resized(wide, tall))
        assert label.size >= 8
        assert drawing.loose_names or wide <= box.rect.width
        # A door's name stands beside it, in the page's own colour.
        assert tall <= box.rect.height + 0.1 or label.colour is None
    for a, b in (*combinations((token.box.rect for token in drawing.tokens), 2), *combinations(names, 2)):
        assert min(a.x + a.width - b.x, b.x + b.width - a.x, a.y + a.height - b.y, b.y + b.height - a.y) < 0.01

import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qapcore.geometry import free_rectangles

SPANS = list(itertools.combinations(range(7), 2))
BOXES = [(x, y, right, top) for (x, right), (y, top) in itertools.product(SPANS, repeat=2)]


@given(st.lists(st.sampled_from(BOXES), max_size=5), st.integers(0, 2))
def test_they_are_the_free_boxes_that_no_other_holds(taken, narrowest):
    def overlap(one, other):
        return all(one[at] < other[at + 2] and other[at] < one[at + 2] for at in (0, 1))

    def holds(one, other):
        return one != other and all(
            one[at] <= other[at] and other[at + 2] <= one[at + 2] for at in (0, 1)
        )

    free = [box for box in BOXES if not any(overlap(box, other) for other in taken)]
    largest = [box for box in free if not any(holds(other, box) for other in free)]
    found = free_rectangles(
        np.array([0, 0, 6, 6]), np.array(taken, dtype=float).reshape(-1, 4), narrowest, 1e-9
    )
    assert sorted(map(tuple, found)) == [
        box for box in sorted(largest) if min(box[2] - box[0], box[3] - box[1]) >= narrowest
    ]

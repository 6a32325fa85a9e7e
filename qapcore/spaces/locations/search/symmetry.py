"""The symmetries of a floor, such as its mirror images.

Branch and bound needs only one of a layout's images, and one of them moves the fewest stations.
"""

import numpy as np

from qapcore.base import Array
from qapcore.search import Layout
from qapcore.spaces.locations.model import LocationsProblem

MAX_SYMMETRIES = 32
# The most partial permutations that the search for symmetries looks at.
MAX_TRIALS = 500
MAX_LOCATIONS_TO_MIRROR = 150


def symmetries(distance: Array, location_values: Array) -> Array:
    """Find permutations of the locations that keep all distances, and return one in each row.

    `location_values` has a column for each location, such as its placement costs. A location can
    only be mapped to one with an equal column. The identity is left out. The depth-first search
    may stop before it has found all symmetries, which is sound for every use of them.
    """
    size = len(distance)
    signatures = np.vstack([np.sort(distance, axis=0), location_values]).T
    _, kinds = np.unique(signatures, axis=0, return_inverse=True)
    permutations: list[list[int]] = []
    # Each entry holds the images of the first few locations.
    stack: list[list[int]] = [[]]
    for _ in range(MAX_TRIALS):
        if not stack or len(permutations) == MAX_SYMMETRIES:
            break
        images = stack.pop()
        if len(images) == size:
            permutations.append(images)
            continue
        location = len(images)
        is_candidate = kinds == kinds[location]
        is_candidate &= (distance[:, images] == distance[location, :location]).all(axis=1)
        is_candidate &= (distance[images] == distance[:location, location, None]).all(axis=0)
        is_candidate[images] = False
        stack += [[*images, candidate] for candidate in np.flatnonzero(is_candidate).tolist()]
    identity = list(range(size))
    others = [permutation for permutation in permutations if permutation != identity]
    return np.array(others, dtype=np.int64).reshape(-1, size)


def mirror_images(problem: LocationsProblem, layout: Layout) -> list[Layout]:
    """List a layout's images under the floor's symmetries, of which one may need fewer moves.

    The list is empty if there is no layout of today to count moves from, or the floor is large.
    """
    space = problem.space
    if not any(problem.home) or len(space.locations) > MAX_LOCATIONS_TO_MIRROR:
        return []
    permutations = symmetries(space.distance, problem.placement).tolist()
    return [_permuted(layout, permutation) for permutation in permutations]


def _permuted(layout: Layout, permutation: list[int]) -> Layout:
    """Return the layout with each location replaced by its image in a permutation."""
    return tuple(tuple(sorted(permutation[location] for location in place)) for place in layout)

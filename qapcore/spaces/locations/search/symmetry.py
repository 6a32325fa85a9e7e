"""Mirror images of a floor. Branch and bound needs only one of each, and one of them moves fewest stations."""

import numpy as np

from qapcore.base import Array
from qapcore.search import Layout
from qapcore.spaces.locations.model import LocationsProblem

MOST_SYMMETRIES = 32
MOST_TRIALS = 500
MOST_TO_MIRROR = 150


def symmetries(distance: Array, placement: Array) -> Array:
    """Some permutations of the locations that keep all distances and placement costs. Any subset is sound."""
    size = len(distance)
    traits = np.vstack([np.sort(distance, axis=0), placement]).T
    _, kinds = np.unique(traits, axis=0, return_inverse=True)
    found: list[list[int]] = []
    partial: list[list[int]] = [[]]
    for _ in range(MOST_TRIALS):
        if not partial or len(found) == MOST_SYMMETRIES:
            break
        image = partial.pop()
        known = len(image)
        if known == size:
            found.append(image)
            continue
        fits = (kinds == kinds[known]) & (distance[:, image] == distance[known, :known]).all(axis=1)
        fits &= (distance[image] == distance[:known, known, None]).all(axis=0)
        fits[image] = False
        partial += [[*image, candidate] for candidate in np.flatnonzero(fits).tolist()]
    moving = [image for image in found if image != list(range(size))]
    return np.array(moving, dtype=np.int64).reshape(-1, size)


def mirror_images(problem: LocationsProblem, layout: Layout) -> list[Layout]:
    if not any(problem.home) or len(problem.space.locations) > MOST_TO_MIRROR:
        return []
    images = symmetries(problem.space.distance, problem.placement).tolist()
    return [
        tuple(tuple(sorted(image[place] for place in own)) for own in layout) for image in images
    ]

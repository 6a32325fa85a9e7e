"""The models, by the name that Settings gives them."""

from qapcore.problem.problem import Problem
from qapcore.project import Project
from qapcore.spaces.hall.model import Blocks
from qapcore.spaces.locations.shared.problem import Shared
from qapcore.spaces.locations.single.problem import Single
from qapcore.spaces.locations.spread.problem import Spread
from qapcore.spaces.rows.model import Rows

MODELS: dict[str, type[Problem]] = {
    model.model: model for model in (Single, Shared, Spread, Rows, Blocks)
}


def model_of(project: Project) -> type[Problem]:
    return MODELS[project.model]

"""The models, by the name that Settings gives them."""

from qapcore.models.blocks.model import Blocks
from qapcore.models.problem import Problem
from qapcore.models.rows.model import Rows
from qapcore.models.shared.problem import Shared
from qapcore.models.single.problem import Single
from qapcore.models.spread.problem import Spread
from qapcore.project import Project

MODELS: dict[str, type[Problem]] = {model.model: model for model in (Single, Shared, Spread, Rows, Blocks)}


def model_of(project: Project) -> type[Problem]:
    return MODELS[project.model]

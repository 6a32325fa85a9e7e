"""Sample workbooks to try. The Note in each one's Settings says where its figures come from."""

from pathlib import Path
from typing import NamedTuple

__all__: list[str] = []
# The pictures are made by `python -m sample_data.draw`.
PICTURES = Path(__file__).parent / "pictures"
# The picture of a result that the dashboard's first screen shows.
RESULT_PICTURE = PICTURES / "result.svg"


class Sample(NamedTuple):
    """A sample workbook, as the dashboard offers it."""

    title: str
    file: str  # the workbook's name in this folder
    summary: str  # what it holds, and whether its figures are published or made up

    @property
    def path(self) -> Path:
        """The path of the workbook."""
        return Path(__file__).parent / self.file

    @property
    def thumbnail(self) -> Path:
        """The path of a small SVG plan of the sample."""
        return (PICTURES / self.file).with_suffix(".svg")


SAMPLES = (
    Sample(
        "Gym", "gym.xlsx", "19 machines from a published study. Its sequences are reconstructed."
    ),
    Sample("Large gym", "large-gym.xlsx", "60 machines and 40 programs. Made up."),
    Sample(
        "Drawn gym", "drawn-gym.xlsx", "A floor drawn in Excel, with a fixed entrance. Made up."
    ),
    Sample(
        "Two-floor clinic",
        "two-floor-clinic.xlsx",
        "Two drawn floors, with stairs and a lift. Made up.",
    ),
    Sample("Cairo hospital", "cairo-hospital.xlsx", "19 clinics from a published study."),
    Sample(
        "Three-floor hospital",
        "three-floor-hospital.xlsx",
        "Rooms share wings. Published, with assumed areas.",
    ),
    Sample(
        "Storage yard", "storage-yard.xlsx", "Each article takes several bays in one zone. Made up."
    ),
    Sample(
        "Gym with real sizes", "gym-in-rows.xlsx", "30 machines along walls and an island. Made up."
    ),
    Sample(
        "Factory",
        "factory.xlsx",
        "15 departments in an open hall, with docks and a main aisle. Made up.",
    ),
)

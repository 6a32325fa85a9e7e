"""Workbooks to try. Each says in its Settings' Note where its figures come from."""

from pathlib import Path
from typing import NamedTuple

__all__: list[str] = []
# Made by `python -m sample_data.draw`.
PICTURES = Path(__file__).parent / "pictures"
RESULT = PICTURES / "result.svg"


class Sample(NamedTuple):
    title: str
    file: str
    summary: str

    @property
    def path(self) -> Path:
        return Path(__file__).parent / self.file

    @property
    def thumbnail(self) -> Path:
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

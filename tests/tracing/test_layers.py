import pytest

from qapcore.tracing.layers import Role, role_by_name

NAMES = {
    Role.WALLS: "A-WALL; Walls; wall high; xref-Doors 08$0$A-WALL; Text|A-WALL-EXTR; S-COLS; "
    "Außenwände; MUR_PORTEUR; Muros; DUVAR; Стены; A—墙体; DryWall; A-WALL-PATT; Outdoor walls; "
    "I-PRTN; Lightweight walls; A_Wall_Full",
    Role.WINDOWS: "A-GLAZ; Windows; FENSTER; Fenêtres; A-WALL-WINDOW; winows",
    Role.DOORS_AND_WINDOWS: "doorswindows; A-OPENING; 门窗; Türen und Fenster",
    Role.DOORS: "A-DOOR; Türen; PUERTAS; Kapı; A-WALL-DOOR; Portes",
    Role.ROOMS: "A-AREA; A-AREA-IDEN; Room names; Räume; New layout",
    Role.FURNITURE: "A-FURN; Wall cabinets; Q-EQPM",
    Role.NOTES: "A-ANNO-DIMS; A-WALL-IDEN; Wall text; A-WALL-DEMO; S-GRID; Defpoints",
    Role.OTHER: "A-WALL-HEAD; S-STEM-WALL; ELIGHTWALL; Today's layout",
    None: "0; Layer1; Pluma 8; W14X22; Murphy",
}


@pytest.mark.parametrize(
    ("name", "role"), [(name, role) for role, own in NAMES.items() for name in own.split("; ")]
)
def test_what_a_name_says(name, role):
    assert role_by_name(name) == role

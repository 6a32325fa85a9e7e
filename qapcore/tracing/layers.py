"""What each layer of a drawing holds: by its name, by what the user says, and failing both by its lines."""

import re
import unicodedata
from collections.abc import Collection
from enum import IntEnum
from functools import lru_cache

import numpy as np

from qapcore.base import Array, key, listed, suggestion
from qapcore.errors import AS_OPTION, InputError
from qapcore.geometry.traced.lines import box_of, lengths
from qapcore.tracing.sketch import Items, Sketch

# Of the drawing's longer side. Shorter lines say nothing about where the walls are.
WALL_LIKE = 0.01


class Role(IntEnum):
    WALLS, WINDOWS, DOORS_AND_WINDOWS, DOORS, ROOMS, FURNITURE, NOTES, OTHER = range(8)

    @property
    def wording(self) -> str:
        return self.name.lower().replace("_", " ")


BARRIERS = (Role.WALLS, Role.WINDOWS, Role.DOORS_AND_WINDOWS)
_COLUMNS = r"cols?\b|colum|colon|pill?ar|poteau|stutze|stuetze|колонн|柱"
# Words that a name may have, each from the start of one; and those that may also end a compound.
_WORDS = {
    Role.NOTES: (
        r"anno|dims?\b|dimen|dimline|te?xt|notes?\b|iden\b|tags?\b|label|title|legend|grid|axis|axes|achs|cot[ae]s?\b"
        r"|defpoints|border|symb|scritte|elev(?:ation)?s?\b|demo|abbruch|flows?\b|names?\b",
        "bemass|beschrift|标注|文字|轴",
    ),
    Role.DOORS: (
        r"doors?|drs?\b|tuer|tur(?:en)?\b|porte?s?\b|porta|puer|deur|dorr?(?:ar|e)?\b|drzwi|dvere|kapi|ovi\b|двер",
        "tueren|turen|门|門|ドア",
    ),
    Role.WINDOWS: (
        r"wi?n(?:d|do|dow|ow)?s?\b|glaz|glass|fenetre|finestr|ventana|janela|vetr|vitr|vidri|pencere|okn[oa]|ramen"
        r"|vindu|fonster|окн",
        "window|fenster|窗|窓",
    ),
    Role.FURNITURE: (
        r"furn|eqpm|equip|eq\b|fixt|fitting|case|cabinet|machine|mobili|moe?bel|muebl|arred|meubl|sanit|plumb|chair"
        r"|table|desk|sofa|bed\b|мебел|оборуд",
        "家具",
    ),
    Role.OTHER: (
        r"head|ovhd|above|below|roof|ceil|clng|foot(?:er|ing)|found|fndn|stem\b|elec|lite\b|mounted|finish|tile|today",
        "light(?!weight)",
    ),
    Role.WALLS: (
        r"murs?\b|muros?\b|muri\b|murat|pared|paret|cloison|tabiq|alvenaria|muur|muren|duvar|vagg|vegg|vaeg|væg|seina"
        rf"|scian|sten[ay]|zdi\b|partit|prtn|стен|перегород|{_COLUMNS}",
        "wall|wand|waende|mauer|墙|牆|壁|벽",
    ),
    Role.ROOMS: (
        r"areas?\b|rooms?\b|spaces?\b|spce|raum|raeume|zones?\b|locale?s?\b|locaux|pieces?\b|ruimte|espac|recinto"
        r"|locations?\b|new layout|помещ",
        "flache|flaeche|房间",
    ),
}
_PATTERNS = {
    role: re.compile(rf"\b(?:{starts})|{anywhere}") for role, (starts, anywhere) in _WORDS.items()
}
_OPENINGS = re.compile(r"\b(?:openings?|opng|carpinter|menuiser|infissi|serrament|kozijn)")


def own_name(layer: str) -> str:
    """What comes before $0$ or | only names the file that it was bound from."""
    return re.split(r"\$\d+\$|\|", layer)[-1]


def _plain(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\d_]+", " ", own_name(name))
    letters = unicodedata.normalize("NFKD", spaced.lower().replace("ı", "i").replace("ß", "ss"))
    return unicodedata.normalize(
        "NFC", "".join(letter for letter in letters if not unicodedata.combining(letter))
    )


@lru_cache(maxsize=4096)
def role_by_name(name: str) -> Role | None:
    """Of a layer or a block."""
    plain = _plain(name)
    found = [role for role, pattern in _PATTERNS.items() if pattern.search(plain)]
    if found[:2] == [Role.DOORS, Role.WINDOWS] or (
        _OPENINGS.search(plain) and found in ([], [Role.WALLS])
    ):
        return Role.DOORS_AND_WINDOWS
    if Role.ROOMS in found and found[0] == Role.NOTES:
        return Role.ROOMS
    return next(iter(found), None)


def layers_named(sketch: Sketch, names: Collection[str]) -> list[int]:
    known = {key(name): at for at, name in enumerate(sketch.layers)}
    for name in (name for name in names if key(name) not in known):
        there = f"{suggestion(name, sketch.layers)} There are {listed(sketch.layers, 40)}."
        raise InputError(f'{sketch.name}: nothing is drawn on a layer "{name}".{there}')
    return [known[key(name)] for name in names]


def roles_of(
    sketch: Sketch, walls: Collection[str] | None, ignored: Collection[str]
) -> tuple[Array, list[str]]:
    """Each layer's role, and a warning if the walls are a guess. The `ignored` are in nobody's way."""
    named = [role_by_name(name) for name in sketch.layers]
    roles = np.array([Role.OTHER if role is None else role for role in named], dtype=np.int8)
    is_hidden = np.array([name in sketch.hidden for name in sketch.layers], dtype=bool)
    is_left_out = is_hidden | np.isin(sketch.layers, list(ignored))
    roles[(np.isin(roles, BARRIERS) & is_left_out) | ((roles == Role.DOORS) & is_hidden)] = (
        Role.OTHER
    )
    if walls is not None:
        roles[roles == Role.WALLS] = Role.OTHER
        roles[layers_named(sketch, walls)] = Role.WALLS
        return roles, []
    lines = sketch.lines
    has_walls = (roles == Role.WALLS) & [
        not re.search(_COLUMNS, _plain(name)) for name in sketch.layers
    ]
    if has_walls[lines.layer].any() or sketch.scan or not len(lines.points):
        return roles, []
    long = lengths(lines.points)
    long[long < WALL_LIKE * np.ptp(box_of(lines.points).reshape(2, 2), axis=0).max()] = 0
    drawn = np.bincount(lines.layer, weights=long, minlength=len(roles))
    likely = (
        np.array([role in (None, Role.WALLS) for role in named])
        & (drawn > 0)
        & (roles != Role.WALLS)
    )
    best = max(range(len(roles)), key=lambda at: (likely[at], not is_hidden[at], drawn[at]))
    roles[best] = Role.WALLS
    guess = f'no layer is named like walls, so the one with the most long lines was taken: "{sketch.layers[best]}".'
    return roles, [
        f"{guess} Check that, and name the walls' layers if it is wrong.{AS_OPTION}--layer NAME"
    ]


def item_roles(items: Items, roles: Array, ignored: Array) -> Array:
    """A block's name counts for more than the layer that it was put on, unless that layer is `ignored`."""
    is_hinted = (items.hint >= 0) & ~ignored[items.layer] & (roles[items.layer] != Role.NOTES)
    return np.where(is_hinted, items.hint, roles[items.layer])

"""What each layer of a drawing holds: by what the user says, by its name, or else by its lines."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from enum import IntEnum
from functools import lru_cache

import numpy as np

from qapcore.base import Array, key, listed, suggestion
from qapcore.errors import InputError
from qapcore.geometry.traced.lines import box_of, box_size, lengths
from qapcore.notices import Notice, to_say_so
from qapcore.tracing.sketch import NO_HINT, Items, Sketch

# Lines shorter than this share of the drawing's longer side say nothing about where the walls are.
MIN_WALL_SHARE = 0.01
MAX_LAYERS_LISTED = 40


class Role(IntEnum):
    """What a layer or a block of a drawing holds."""

    WALLS = 0
    WINDOWS = 1
    DOORS_AND_WINDOWS = 2
    DOORS = 3
    ROOMS = 4
    FURNITURE = 5
    NOTES = 6
    OTHER = 7

    @property
    def wording(self) -> str:
        """The role as words for a sentence."""
        return self.name.lower().replace("_", " ")


WINDOW_ROLES = (Role.WINDOWS, Role.DOORS_AND_WINDOWS)
# The roles of lines that nobody walks through.
BARRIERS = (Role.WALLS, *WINDOW_ROLES)


def _name_pattern(word_starts: str, anywhere: str) -> re.Pattern[str]:
    """Compile a pattern for names. `anywhere` may also match within a word, as in a compound."""
    return re.compile(rf"\b(?:{word_starts})|{anywhere}")


_COLUMN_WORDS = r"cols?\b|colum|colon|pill?ar|poteau|stutze|stuetze|колонн|柱"
# The words for each role. Where a name has words for several, the first role here wins.
_PATTERNS = {
    Role.NOTES: _name_pattern(
        r"anno|dims?\b|dimen|dimline|te?xt|notes?\b|iden\b|tags?\b|label|title|legend|grid|axis"
        r"|axes|achs|cot[ae]s?\b|defpoints|border|symb|scritte|elev(?:ation)?s?\b|demo|abbruch"
        r"|flows?\b|names?\b",
        anywhere="bemass|beschrift|标注|文字|轴",
    ),
    Role.DOORS: _name_pattern(
        r"doors?|drs?\b|tuer|tur(?:en)?\b|porte?s?\b|porta|puer|deur|dorr?(?:ar|e)?\b|drzwi|dvere"
        r"|kapi|ovi\b|двер",
        anywhere="tueren|turen|门|門|ドア",
    ),
    Role.WINDOWS: _name_pattern(
        r"wi?n(?:d|do|dow|ow)?s?\b|glaz|glass|fenetre|finestr|ventana|janela|vetr|vitr|vidri"
        r"|pencere|okn[oa]|ramen|vindu|fonster|окн",
        anywhere="window|fenster|窗|窓",
    ),
    Role.FURNITURE: _name_pattern(
        r"furn|eqpm|equip|eq\b|fixt|fitting|case|cabinet|machine|mobili|moe?bel|muebl|arred|meubl"
        r"|sanit|plumb|chair|table|desk|sofa|bed\b|мебел|оборуд",
        anywhere="家具",
    ),
    Role.OTHER: _name_pattern(
        r"head|ovhd|above|below|roof|ceil|clng|foot(?:er|ing)|found|fndn|stem\b|elec|lite\b"
        r"|mounted|finish|tile|today",
        anywhere="light(?!weight)",
    ),
    Role.WALLS: _name_pattern(
        r"murs?\b|muros?\b|muri\b|murat|pared|paret|cloison|tabiq|alvenaria|muur|muren|duvar|vagg"
        r"|vegg|vaeg|væg|seina|scian|sten[ay]|zdi\b|partit|prtn|стен|перегород"
        rf"|{_COLUMN_WORDS}",
        anywhere="wall|wand|waende|mauer|墙|牆|壁|벽",
    ),
    Role.ROOMS: _name_pattern(
        r"areas?\b|rooms?\b|spaces?\b|spce|raum|raeume|zones?\b|locale?s?\b|locaux|pieces?\b"
        r"|ruimte|espac|recinto|locations?\b|new layout|помещ",
        anywhere="flache|flaeche|房间",
    ),
}
_OPENINGS = re.compile(r"\b(?:openings?|opng|carpinter|menuiser|infissi|serrament|kozijn)")


def without_file_prefix(layer: str) -> str:
    """Return a layer's name without the prefix, up to $0$ or |, of the file it was bound from."""
    return re.split(r"\$\d+\$|\|", layer)[-1]


def _plain_words(name: str) -> str:
    """Return a name in lower case without accents, and split at digits, underscores and humps."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\d_]+", " ", without_file_prefix(name))
    decomposed = unicodedata.normalize("NFKD", spaced.lower().replace("ı", "i").replace("ß", "ss"))
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", unaccented)


@lru_cache(maxsize=4096)
def role_by_name(name: str) -> Role | None:
    """Return the role that the name of a layer or block suggests, or None if it suggests none."""
    words = _plain_words(name)
    roles = [role for role, pattern in _PATTERNS.items() if pattern.search(words)]
    if roles[:2] == [Role.DOORS, Role.WINDOWS]:
        return Role.DOORS_AND_WINDOWS
    if _OPENINGS.search(words) and roles in ([], [Role.WALLS]):
        return Role.DOORS_AND_WINDOWS
    if not roles:
        return None
    if roles[0] == Role.NOTES and Role.ROOMS in roles:
        return Role.ROOMS
    return roles[0]


def layers_named(sketch: Sketch, names: Collection[str]) -> list[int]:
    """Return the indexes of the named layers. Raises InputError for one that the sketch lacks."""
    index_by_key = {key(layer): index for index, layer in enumerate(sketch.layers)}
    for name in names:
        if key(name) not in index_by_key:
            raise InputError(
                f'{sketch.name}: nothing is drawn on a layer "{name}".'
                f"{suggestion(name, sketch.layers)} "
                f"There are {listed(sketch.layers, MAX_LAYERS_LISTED)}."
            )
    return [index_by_key[key(name)] for name in names]


def roles_of(
    sketch: Sketch, walls: Collection[str] | None, ignored: Collection[str]
) -> tuple[Array, list[str]]:
    """Return each layer's Role, and a list with a warning if the walls' layer had to be guessed.

    `walls` are the layers that the user named as walls, or None to go by the layers' names.
    `ignored` layers, like hidden ones, are in nobody's way unless they are among `walls`.
    """
    suggested = [role_by_name(name) for name in sketch.layers]
    roles = np.array([Role.OTHER if role is None else role for role in suggested], dtype=np.int8)
    is_hidden = sketch.is_hidden
    is_left_out = is_hidden | np.isin(sketch.layers, list(ignored))
    roles[np.isin(roles, BARRIERS) & is_left_out] = Role.OTHER
    roles[(roles == Role.DOORS) & is_hidden] = Role.OTHER
    if walls is not None:
        roles[roles == Role.WALLS] = Role.OTHER
        roles[layers_named(sketch, walls)] = Role.WALLS
        return roles, []

    is_not_columns = [not re.search(_COLUMN_WORDS, _plain_words(name)) for name in sketch.layers]
    holds_walls = (roles == Role.WALLS) & is_not_columns
    if holds_walls[sketch.lines.layer].any() or sketch.scan or not len(sketch.lines.points):
        return roles, []
    guess = _guess_wall_layer(sketch, suggested, roles)
    roles[guess] = Role.WALLS
    warning = Notice(
        "no layer is named like walls, so the one with the most long lines was taken: "
        f'"{sketch.layers[guess]}". '
        "Check that, and name the walls' layers if it is wrong.",
        advice=to_say_so("--layer NAME"),
    )
    return roles, [warning]


def _guess_wall_layer(sketch: Sketch, suggested: Sequence[Role | None], roles: Array) -> int:
    """Return the index of the layer with the greatest length of long lines.

    A layer whose name suggests nothing else is preferred, and after that one that is not hidden.
    `suggested` are the roles by the layers' names, and `roles` those that the layers have so far.
    """
    lines = sketch.lines
    line_lengths = lengths(lines.points)
    line_lengths[line_lengths < MIN_WALL_SHARE * box_size(box_of(lines.points)).max()] = 0
    total_length = np.bincount(lines.layer, weights=line_lengths, minlength=len(roles))
    may_be_walls = np.array([role in (None, Role.WALLS) for role in suggested])
    is_candidate = may_be_walls & (total_length > 0) & (roles != Role.WALLS)
    is_shown = ~sketch.is_hidden
    return max(
        range(len(roles)),
        key=lambda layer: (is_candidate[layer], is_shown[layer], total_length[layer]),
    )


def item_roles(items: Items, roles: Array, is_ignored: Array) -> Array:
    """Return each item's Role, given each layer's Role and whether the layer is ignored.

    The name of an item's block counts for more than its layer, unless the layer is ignored or
    holds notes.
    """
    layer_roles = roles[items.layer]
    follows_hint = (items.hint != NO_HINT) & ~is_ignored[items.layer] & (layer_roles != Role.NOTES)
    return np.where(follows_hint, items.hint, layer_roles)

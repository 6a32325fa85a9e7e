"""The options side by side, and which of them is recommended."""

from qapcore.decision.advice import Decision, decide
from qapcore.decision.options import Option, OptionKind, options_of
from qapcore.decision.searches import is_complete, with_missing_searches

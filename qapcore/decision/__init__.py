"""The options side by side, and which of them is recommended."""

from qapcore.decision.advice import Decision, decide
from qapcore.decision.options import Kind, Option, options_of
from qapcore.decision.searches import completed, is_complete

"""The numbers by which kernels know the kinds of rules between two stations."""

from qapcore.project import RuleKind
from qapcore.search.kernels.geometry import APART, CLEAR_OF, WITHIN

KERNEL_RULE_KINDS = {RuleKind.WITHIN: WITHIN, RuleKind.APART: APART, RuleKind.CLEAR_OF: CLEAR_OF}

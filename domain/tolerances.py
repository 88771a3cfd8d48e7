"""How far two figures may differ and still count as equal, each with its reason.

A tolerance is a share of the figure unless it names a unit.
"""

NOISE = 1e-9
"""Floating-point error in a difference or an effect. Sums of thousands of terms stay well within it."""

SEAL_NOISE_KT = 1e-10
"""A tenth of a gram, which `verify` allows beside `NOISE` so that a figure near zero can be replayed."""

UNIT_CONVERSION = 1e-12
"""The error of a few multiplications, as when the same figure is given in another unit."""

HALF_DIGIT_MARGIN = 1 + 1e-5
"""Widens half a last digit, so that a difference of exactly that much counts as rounding."""

FILED_SUM = 1e-7
"""A filed sum may miss its parts by this much and still be shown as only their sum."""

AGREEMENT = 1e-6
"""A filed figure agrees with its method or its parts, which the Party worked out with other software."""

ROUNDED_FIGURE = 1e-3
"""A figure with few digits is taken to be rounded, but by no more than this: 5 is not 5.4."""

BALANCED_REALLOCATION = 1e-3
"""A reallocation may miss zero by this share of what it moves, since both ends are rounded."""

UNRANKED_REMAINDER = 1e-3
"""What a sum holds beyond its parts is too small to change a ranking of key categories."""

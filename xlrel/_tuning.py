"""The constants that shape a review's bounds and verdict, each with its reason.

They were set by simulation (docs/benchmarks.md). They are read when used, so that
tests/library/test_tuning.py can show that halving or doubling any one of them is noticed.
"""

# The checks.

CHECK_LEVEL = 0.007
"""The p-value at which a check fails. With the next, all levels add up to under 5%."""
MAIN_CHECK_LEVEL = 0.03
"""That of the likeliest way to flatter a life: a bent law, or weak units where no law is tested."""
MOST_TEST_LENGTHS = 10
"""A life so many times longer than any unit's age on test may end by a wear-out not yet seen."""
MOST_ACCELERATION = 10_000
"""A mildest cell that is so much harsher than the mission is likely to fail in another way."""
MOST_HARSHER_MISSION = 2
"""A mission that is so much harsher than every cell was not tested."""
FAR_SPANS = 8
"""A level that lies so many times the tested range away is too far for a fitted law."""

# The lean towards milder cells, for a second mode that bends a law too little to fail its check.

HINT_OF_A_BEND = 0.35
"""The p-value against the law, on its flattering side, at which the bounds begin to lean."""
STRONG_HINT_OF_A_BEND = 0.15
"""That at which they lean fully; between the two they move smoothly."""
LEAN = 1.75
"""The bend goes on below the mildest cell, so lean so many times the harshest cell's effect."""
MOST_LEAN_FACTOR = 3.0
"""Beyond this factor on life, leaning would refuse good lasers and catch no more bad ones."""

# The prior.

CAUTIOUS_SCALE = 1.0
"""Too few failures for a shape are also bounded at a constant rate, or at a sigma of 1."""
WIDEST_SCALE = 8.0
"""One or two failures leave the scale unbounded, and no laser's is near this."""
WIDEST_LOT_SPREAD = 4.0
"""Two lots leave their spread unbounded, and no production's is near this."""
FAILURES_TO_RUN_ON = 0.2
"""A test that ran on for fewer expected failures than this, after its last, stopped at that one."""
PRIOR_FADING = 0.35
"""The power of the share left by which the prior of a timed test fades, for its location."""
PRIOR_FADING_OF_SLOPES = 2.0
"""The same for each fitted coefficient."""
NARROWEST_SCALE = 0.2
"""The least sigma or 1 / beta that is allowed for where a test cannot tell it: a sharp wear-out."""
USUAL_SCALE = 1.5
"""The most: a wider life is one of early failures, which a burn-in removes."""
LEAST_EA = 0.35
"""The least Ea allowed for where a test cannot tell it; Telcordia GR-468's for random failures."""
USUAL_EA = 1.2
"""The most, and that above which the prior of a drift's Ea falls away. Few lasers have more."""

# The drift model.

CLEAR_DRIFT = 3.0
"""The standard errors by which a drift must stand out for its own shape and Ea to be shown."""
USUAL_POWER_CHANGE = 0.13
"""The prior's scale of ln(power of time). Its tails are long, so clear data overrule it."""
USUAL_BEND = 0.3
"""The same for the bend, by which the pace at the threshold exceeds that of a pure power."""
SETTLING_TIME = 0.06
"""The middle one of settling's three time constants, in lengths of the test."""
MATERIAL_BEND = 0.15
"""A late pace that exceeds the earlier one by less than this share is no knee, however sure."""

# The outlook.

ROOM_FOR_CHANCE = 1.4
"""A further test's bound must come so many times nearer than needed to pass three times in four."""

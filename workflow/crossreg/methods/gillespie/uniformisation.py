"""The uniformisation rate, and when a run is better off with the direct method.

These numbers decide which run a seed gives, and never the law of the runs.
"""

import math

from crossreg.errors import require_known
from crossreg.methods.gillespie.work import ROWS_PER_BLOCK
from crossreg.model.network import Network

DIRECT, UNIFORMIZED = METHODS = ("direct", "uniformized")

# It is 1 + margin times the total rate at a block's start. The margin is a running mean of SAFETY
# times the fraction by which the total moved in a block, and doubles when the bound is exceeded.
FIRST_MARGIN, WIDEST_MARGIN, SAFETY, MEMORY, ADDED_MARGIN = 0.125, 2.0, 4.0, 0.875, 0.0625
# A total rate above this always exceeds the bound, and so leads to the direct method.
HIGHEST_RATE = 1e150
# A run's credit is the time that it has saved over the direct method, counted in steps. Once that
# is used up, it goes on with the direct method.
FIRST_CREDIT, FULL_CREDIT, EVENT_WORTH, RESTART_COST = 1024.0, 4096.0, 1.75, 160.0
# With more reactions, their rates are nearly all of the work.
_MOST_REACTIONS = 32

# Of Marsaglia and Tsang's draw of a block's length from the gamma distribution.
GAMMA_D = ROWS_PER_BLOCK - 1 / 3
GAMMA_C = 1 / math.sqrt(9 * GAMMA_D)


def starts_uniformized(network: Network, method: str) -> bool:
    """Rates that depend on time need the time of every step, which is what it would save."""
    require_known([method], METHODS, "method")
    can_gain = not network.depends_on_time and len(network.reactions) <= _MOST_REACTIONS
    return method == UNIFORMIZED and can_gain

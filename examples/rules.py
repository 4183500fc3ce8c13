"""Three rules for J-MATE's option `extend`, as in: --option extend=examples/rules.py:fair"""

import mip


def fair(model):
    """Cover every area for at least 12 slots."""
    for area in model.areas:
        model.mip += mip.xsum(model.covered[t, area] for t in range(model.slots)) >= 12, f"fair_{area}"


def thrifty(model):
    """Buy at most 150 kWh in all."""
    model.mip += mip.xsum(model.bought_kwh.values()) <= 150, "thrifty"


def nobody_left_out(model):
    """Serve every area in at least 35% of the slots."""
    for area in model.areas:
        served = mip.xsum(model.served[t, area] for t in range(model.slots))
        model.mip += served >= 0.35 * model.slots, f"served_{area}"

"""The Gymnasium environment. Importing this module registers `Hovercell-v0`; docs/gym.md describes it.

env          the interface to Gymnasium
episode      one day, stepped by the UAVs' choices
shield       which choices are safe, and the steps that they lead to
recharges    the pads and power that the closed boundary needs
routes       the flights, as tables
observation  what a policy sees
"""

try:
    import gymnasium
except ImportError:
    raise ImportError("hovercell.gym needs Gymnasium. Install it with: pip install 'hovercell[gym]'") from None

from hovercell.gym.env import HovercellEnv

__all__ = ["HovercellEnv"]

# Gymnasium's default wrappers would hide `action_masks` and `result`, so the environment checks its own calls.
gymnasium.register("Hovercell-v0", "hovercell.gym:HovercellEnv", order_enforce=False, disable_env_checker=True)

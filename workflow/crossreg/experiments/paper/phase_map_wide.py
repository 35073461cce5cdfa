"""The experiment `phase_map`, with settings of its own."""

from crossreg.experiments.paper import phase_map

plan, gather = phase_map.plan, phase_map.gather


class Settings(phase_map.Settings):
    """The wide view in Figures 3 and 8."""

"""The experiment `perturbation`, with settings of its own."""

from crossreg.experiments.paper import perturbation

check, plan, gather = perturbation.check, perturbation.plan, perturbation.gather


class Settings(perturbation.Settings):
    """Figure 9 under the other reading of its kicks."""

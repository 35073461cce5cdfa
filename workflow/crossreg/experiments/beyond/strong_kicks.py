"""The experiment `perturbation`, with settings of its own."""

from crossreg.experiments.paper import perturbation

adapt, check = perturbation.adapt, perturbation.check
plan, gather = perturbation.plan, perturbation.gather


class Settings(perturbation.Settings):
    """Figure 9 under the other reading of its kicks."""

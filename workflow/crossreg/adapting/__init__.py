"""Adapting the config's settings to a model that is not the paper's; see docs/parameters.md.

`paper`, `beyond` and `own` have a function `adapt_<name>(settings, guide)` for each experiment that
needs one. It returns the settings to use, or raises Absent if the model lacks the experiment's
subject. `guide` and `rays` hold the searches that these functions share.
"""

"""Experiments: validated settings in, tables out.

Each module in `paper`, `beyond` and `own` is an experiment, named like its section of the config:

    class Settings                   that section; its docstrings are the config's reference
    check(settings, setup)           optional: raise InputError if it makes no sense there
    inputs(settings)                 optional: digests of the files that it reads
    plan(settings, setup)            its independent tasks
    gather(settings, setup, chunks)  its tables, from the tasks' results in the order of the plan

A task names a function and holds all of its arguments, so equal tasks have equal results. `gather`
names a table by what follows the experiment's name: "borders" for `phase_map_borders`.

How settings are adapted to a model other than the paper's is in `crossreg.adapting`.
"""

"""Experiments: validated settings in, tables out.

An experiment is a module with these functions, each of which takes its settings and a `Setup`:

    check(settings, setup)           raise InputError if the experiment makes no sense there
    plan(settings, setup)            its independent tasks
    gather(settings, setup, chunks)  its tables, from the tasks' results in the order of the plan

A task names a function of the module and holds all of its arguments, so equal tasks have equal
results.
"""

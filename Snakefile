include: "workflow/Snakefile"


from crossreg.pipeline.internals import make_default_target

# An include does not pass on its default target.
make_default_target(workflow, rules.all)

include: "workflow/Snakefile"


from crossreg.pipeline.internals import make_default_target

make_default_target(workflow, rules.all)

# The figures for the model in `own_model`.


module own_map:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.own.own_map", section="own_map")


use rule compute from own_map as classify_own_map with:
    """Find the stable fixed points of your own model over two parameters, with a job for each band of rows."""
    output:
        chunk="results/chunks/own_map/{task}.parquet",


use rule gather from own_map as gather_own_map with:
    """Join the bands into the map of your own model."""
    output:
        own_map=f"{TABLES}/own_map.parquet",
    localrule: True


module extra_own_map:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.own.extra_own_map")


use rule draw from extra_own_map as draw_extra_own_map with:
    """Draw the map of stable fixed points of your own model."""
    input:
        own_map=f"{TABLES}/own_map.parquet",
        marker=PLAN.marker("extra_own_map"),
    localrule: True


module own_runs:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.own.own_runs", section="own_runs")


use rule compute from own_runs as simulate_own_runs with:
    """Simulate your own model, with one job for the runs and one for the rate equations."""
    output:
        chunk="results/chunks/own_runs/{task}.parquet",


use rule gather from own_runs as gather_own_runs with:
    """Store the runs of your own model beside the solution of its rate equations."""
    output:
        own_runs=f"{TABLES}/own_runs.parquet",
        own_runs_ode=f"{TABLES}/own_runs_ode.parquet",
    localrule: True


module extra_own_runs:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.own.extra_own_runs")


use rule draw from extra_own_runs as draw_extra_own_runs with:
    """Draw the runs of your own model."""
    input:
        own_runs=f"{TABLES}/own_runs.parquet",
        own_runs_ode=f"{TABLES}/own_runs_ode.parquet",
        marker=PLAN.marker("extra_own_runs"),
    localrule: True


module own_spectrum:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.own.own_spectrum", section="own_spectrum")


use rule compute from own_spectrum as simulate_own_spectrum with:
    """Simulate your own model around a stable fixed point, with a job for each chunk of runs."""
    output:
        chunk="results/chunks/own_spectrum/{task}.parquet",


use rule gather from own_spectrum as gather_own_spectrum with:
    """Average the runs of your own model into a power spectrum."""
    output:
        own_spectrum=f"{TABLES}/own_spectrum.parquet",
    localrule: True


module extra_own_spectrum:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.own.extra_own_spectrum")


use rule draw from extra_own_spectrum as draw_extra_own_spectrum with:
    """Draw the power spectrum of your own model."""
    input:
        own_spectrum=f"{TABLES}/own_spectrum.parquet",
        marker=PLAN.marker("extra_own_spectrum"),
    localrule: True

# The paper's ten figures, in their order, each after the experiments that feed it.
# templates/README.md explains how to read these rules.


module fig01_mechanism:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig01_mechanism")


use rule draw from fig01_mechanism as draw_fig01_mechanism with:
    """Draw Figure 1, which shows who divides on an antigen-presenting cell."""
    input:
        marker=PLAN.marker("fig01_mechanism"),
    localrule: True


module fig02_reactions:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig02_reactions")


use rule draw from fig02_reactions as draw_fig02_reactions with:
    """Draw Figure 2, the four events of the model and their rates."""
    input:
        marker=PLAN.marker("fig02_reactions"),
    localrule: True


module phase_map:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.phase_map", section="phase_map")


use rule compute from phase_map as classify_phase_map with:
    """Find the phase of each cell of the map, with a job for each band of rows and one for the borders."""
    output:
        chunk="results/chunks/phase_map/{task}.parquet",


use rule gather from phase_map as gather_phase_map with:
    """Join the bands into the phase map and its borders."""
    output:
        phase_map=f"{TABLES}/phase_map.parquet",
        phase_map_borders=f"{TABLES}/phase_map_borders.parquet",
        phase_map_cycles=f"{TABLES}/phase_map_cycles.parquet",
    localrule: True


module phase_map_wide:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.phase_map_wide", section="phase_map_wide")


use rule compute from phase_map_wide as classify_phase_map_wide with:
    """Find the phases over a wider range of division rates, with a job for each band of rows."""
    output:
        chunk="results/chunks/phase_map_wide/{task}.parquet",


use rule gather from phase_map_wide as gather_phase_map_wide with:
    """Join the bands into the wide phase map and its borders."""
    output:
        phase_map_wide=f"{TABLES}/phase_map_wide.parquet",
        phase_map_wide_borders=f"{TABLES}/phase_map_wide_borders.parquet",
        phase_map_wide_cycles=f"{TABLES}/phase_map_wide_cycles.parquet",
    localrule: True


module rays:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.rays", section="rays")


use rule compute from rays as classify_rays with:
    """Find the phases that a clone passes through as the number of antigen-presenting cells grows."""
    output:
        chunk="results/chunks/rays/{task}.parquet",


use rule gather from rays as gather_rays with:
    """Store the phases along each ray of growing antigen presentation."""
    output:
        rays=f"{TABLES}/rays.parquet",
    localrule: True


module fig03_phase_map:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig03_phase_map")


use rule draw from fig03_phase_map as draw_fig03_phase_map with:
    """Draw Figure 3, the phases that the rate equations predict."""
    input:
        phase_map=f"{TABLES}/phase_map.parquet",
        phase_map_borders=f"{TABLES}/phase_map_borders.parquet",
        phase_map_wide=f"{TABLES}/phase_map_wide.parquet",
        phase_map_wide_borders=f"{TABLES}/phase_map_wide_borders.parquet",
        rays=f"{TABLES}/rays.parquet",
        phase_map_cycles=f"{TABLES}/phase_map_cycles.parquet",
        phase_map_wide_cycles=f"{TABLES}/phase_map_wide_cycles.parquet",
        marker=PLAN.marker("fig03_phase_map"),
    localrule: True


module cycle:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.cycle", section="cycle")


use rule compute from cycle as follow_cycle with:
    """Follow the limit cycle, with one job for the rate equations and one for a stochastic run."""
    output:
        chunk="results/chunks/cycle/{task}.parquet",


use rule gather from cycle as gather_cycle with:
    """Store the limit cycle, the approach to it and the stochastic run."""
    output:
        cycle_ode=f"{TABLES}/cycle_ode.parquet",
        cycle_orbit=f"{TABLES}/cycle_orbit.parquet",
        cycle_run=f"{TABLES}/cycle_run.parquet",
        cycle_fixed_points=f"{TABLES}/cycle_fixed_points.parquet",
    localrule: True


module fig04_limit_cycle:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig04_limit_cycle")


use rule draw from fig04_limit_cycle as draw_fig04_limit_cycle with:
    """Draw Figure 4, the limit cycle."""
    input:
        cycle_ode=f"{TABLES}/cycle_ode.parquet",
        cycle_orbit=f"{TABLES}/cycle_orbit.parquet",
        cycle_fixed_points=f"{TABLES}/cycle_fixed_points.parquet",
        marker=PLAN.marker("fig04_limit_cycle"),
    localrule: True


module sample_runs:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.sample_runs", section="sample_runs")


use rule compute from sample_runs as simulate_sample_runs with:
    """Simulate one run at each of a few parameter points, with a job for each point."""
    output:
        chunk="results/chunks/sample_runs/{task}.parquet",


use rule gather from sample_runs as gather_sample_runs with:
    """Store the sample runs with the fixed points that they stay near."""
    output:
        sample_runs=f"{TABLES}/sample_runs.parquet",
        sample_runs_fixed_points=f"{TABLES}/sample_runs_fixed_points.parquet",
    localrule: True


module fig05_sample_runs:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig05_sample_runs")


use rule draw from fig05_sample_runs as draw_fig05_sample_runs with:
    """Draw Figure 5, one stochastic run in each of several phases."""
    input:
        sample_runs=f"{TABLES}/sample_runs.parquet",
        sample_runs_fixed_points=f"{TABLES}/sample_runs_fixed_points.parquet",
        marker=PLAN.marker("fig05_sample_runs"),
    localrule: True


module fig06_cycle_run:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig06_cycle_run")


use rule draw from fig06_cycle_run as draw_fig06_cycle_run with:
    """Draw Figure 6, a stochastic run beside the limit cycle."""
    input:
        cycle_ode=f"{TABLES}/cycle_ode.parquet",
        cycle_run=f"{TABLES}/cycle_run.parquet",
        cycle_fixed_points=f"{TABLES}/cycle_fixed_points.parquet",
        marker=PLAN.marker("fig06_cycle_run"),
    localrule: True


module escape:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.escape", section="escape")


use rule compute from escape as simulate_escape with:
    """Simulate tolerant clones until a cell type dies out, with a job for each chunk of runs."""
    output:
        chunk="results/chunks/escape/{task}.parquet",


use rule gather from escape as gather_escape with:
    """Collect the times at which tolerant clones respond and lose a cell type, and their means."""
    output:
        escape_run=f"{TABLES}/escape_run.parquet",
        escape_fixed_points=f"{TABLES}/escape_fixed_points.parquet",
        escape_times=f"{TABLES}/escape_times.parquet",
        escape_summary=f"{TABLES}/escape_summary.parquet",
    localrule: True


module fig07_escape:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig07_escape")


use rule draw from fig07_escape as draw_fig07_escape with:
    """Draw Figure 7, a clone that escapes from tolerance by chance."""
    input:
        escape_run=f"{TABLES}/escape_run.parquet",
        escape_fixed_points=f"{TABLES}/escape_fixed_points.parquet",
        escape_times=f"{TABLES}/escape_times.parquet",
        escape_summary=f"{TABLES}/escape_summary.parquet",
        marker=PLAN.marker("fig07_escape"),
    localrule: True


module fig08_corrected_map:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig08_corrected_map")


use rule draw from fig08_corrected_map as draw_fig08_corrected_map with:
    """Draw Figure 8, the phases once stability is corrected for noise."""
    input:
        phase_map=f"{TABLES}/phase_map.parquet",
        phase_map_borders=f"{TABLES}/phase_map_borders.parquet",
        phase_map_wide=f"{TABLES}/phase_map_wide.parquet",
        phase_map_wide_borders=f"{TABLES}/phase_map_wide_borders.parquet",
        rays=f"{TABLES}/rays.parquet",
        marker=PLAN.marker("fig08_corrected_map"),
    localrule: True


module perturbation:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.perturbation", section="perturbation")


use rule compute from perturbation as simulate_perturbation with:
    """Simulate repeated depletions of a tolerant clone, with a job for each schedule and chunk of runs."""
    output:
        chunk="results/chunks/perturbation/{task}.parquet",


use rule gather from perturbation as gather_perturbation with:
    """Count how often each schedule of depletions switches the clone to a response."""
    output:
        perturbation=f"{TABLES}/perturbation.parquet",
    localrule: True


module fig09_switching:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig09_switching")


use rule draw from fig09_switching as draw_fig09_switching with:
    """Draw Figure 9, the probability that repeated depletions switch a clone."""
    input:
        perturbation=f"{TABLES}/perturbation.parquet",
        marker=PLAN.marker("fig09_switching"),
    localrule: True


module spectrum:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.paper.spectrum", section="spectrum")


use rule compute from spectrum as simulate_spectrum with:
    """Simulate fluctuations around a stable fixed point, with a job for each chunk of runs."""
    output:
        chunk="results/chunks/spectrum/{task}.parquet",


use rule gather from spectrum as gather_spectrum with:
    """Average the runs into a power spectrum, beside that of the linear noise approximation."""
    output:
        spectrum=f"{TABLES}/spectrum.parquet",
    localrule: True


module fig10_spectrum:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.paper.fig10_spectrum")


use rule draw from fig10_spectrum as draw_fig10_spectrum with:
    """Draw Figure 10, the power spectrum of the effector cells."""
    input:
        spectrum=f"{TABLES}/spectrum.parquet",
        marker=PLAN.marker("fig10_spectrum"),
    localrule: True

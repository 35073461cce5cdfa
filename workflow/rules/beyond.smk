# What goes beyond the paper's figures.


module bifurcation:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.bifurcation", section="bifurcation")


use rule compute from bifurcation as follow_bifurcation with:
    """Follow cycles and runs as the number of antigen-presenting cells grows, in several jobs for each ray."""
    output:
        chunk="results/chunks/bifurcation/{task}.parquet",


use rule gather from bifurcation as gather_bifurcation with:
    """Join the fixed points, cycles and runs along each ray into bifurcation diagrams."""
    output:
        bifurcation_branches=f"{TABLES}/bifurcation_branches.parquet",
        bifurcation_cycles=f"{TABLES}/bifurcation_cycles.parquet",
        bifurcation_runs=f"{TABLES}/bifurcation_runs.parquet",
    localrule: True


module extra_bifurcation:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_bifurcation")


use rule draw from extra_bifurcation as draw_extra_bifurcation with:
    """Draw the bifurcation diagrams for a growing number of antigen-presenting cells."""
    input:
        bifurcation_branches=f"{TABLES}/bifurcation_branches.parquet",
        bifurcation_cycles=f"{TABLES}/bifurcation_cycles.parquet",
        bifurcation_runs=f"{TABLES}/bifurcation_runs.parquet",
        marker=PLAN.marker("extra_bifurcation"),
    localrule: True


module forcing:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.forcing", section="forcing")


use rule compute from forcing as simulate_forcing with:
    """Simulate a periodic number of antigen-presenting cells, with a job for each wave and chunk of runs."""
    output:
        chunk="results/chunks/forcing/{task}.parquet",


use rule gather from forcing as gather_forcing with:
    """Count how often each periodic wave switches a tolerant clone."""
    output:
        forcing=f"{TABLES}/forcing.parquet",
        forcing_mean_field=f"{TABLES}/forcing_mean_field.parquet",
        forcing_lna=f"{TABLES}/forcing_lna.parquet",
    localrule: True


module extra_forcing:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_forcing")


use rule draw from extra_forcing as draw_extra_forcing with:
    """Draw how often a periodic number of antigen-presenting cells switches a clone."""
    input:
        forcing=f"{TABLES}/forcing.parquet",
        forcing_mean_field=f"{TABLES}/forcing_mean_field.parquet",
        forcing_lna=f"{TABLES}/forcing_lna.parquet",
        marker=PLAN.marker("extra_forcing"),
    localrule: True


module strong_kicks:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.strong_kicks", section="strong_kicks")


use rule compute from strong_kicks as simulate_strong_kicks with:
    """Simulate the depletions of Figure 9 with far fewer cells kept, in the same chunks."""
    output:
        chunk="results/chunks/strong_kicks/{task}.parquet",


use rule gather from strong_kicks as gather_strong_kicks with:
    """Count how often the stronger depletions switch or destroy the clone."""
    output:
        strong_kicks=f"{TABLES}/strong_kicks.parquet",
    localrule: True


module extra_strong_kicks:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_strong_kicks")


use rule draw from extra_strong_kicks as draw_extra_strong_kicks with:
    """Draw Figure 9 again for the stronger depletions."""
    input:
        strong_kicks=f"{TABLES}/strong_kicks.parquet",
        marker=PLAN.marker("extra_strong_kicks"),
    localrule: True


module kick_map:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.kick_map", section="kick_map")


use rule compute from kick_map as simulate_kick_map with:
    """Simulate depletions all over the bistable phase III, with a job for each tile of the map."""
    output:
        chunk="results/chunks/kick_map/{task}.parquet",


use rule gather from kick_map as gather_kick_map with:
    """Join the tiles into a map of where depletions switch a clone."""
    output:
        kick_map=f"{TABLES}/kick_map.parquet",
    localrule: True


module extra_kick_map:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_kick_map")


use rule draw from extra_kick_map as draw_extra_kick_map with:
    """Draw where in phase III depletions switch a clone."""
    input:
        kick_map=f"{TABLES}/kick_map.parquet",
        phase_map_borders=f"{TABLES}/phase_map_borders.parquet",
        marker=PLAN.marker("extra_kick_map"),
    localrule: True


module regions:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.regions", section="regions")


use rule compute from regions as compute_regions with:
    """Test the claims that name no parameter point all over their phases, with a job for each study."""
    output:
        chunk="results/chunks/regions/{task}.parquet",


use rule gather from regions as gather_regions with:
    """Store the studies of whole phases, which feed the verdicts and no figure."""
    output:
        regions_rays=f"{TABLES}/regions_rays.parquet",
        regions_scaling=f"{TABLES}/regions_scaling.parquet",
        regions_forcing=f"{TABLES}/regions_forcing.parquet",
        regions_cycles=f"{TABLES}/regions_cycles.parquet",
        regions_fates=f"{TABLES}/regions_fates.parquet",
        regions_sizes=f"{TABLES}/regions_sizes.parquet",
        regions_kicks=f"{TABLES}/regions_kicks.parquet",
    localrule: True


module island:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.island", section="island")


use rule compute from island as compute_island with:
    """Map the tolerant island of the paper's Figure 8 and simulate runs in it, in tiles and chunks."""
    output:
        chunk="results/chunks/island/{task}.parquet",


use rule gather from island as gather_island with:
    """Join the map of the island and the fates of the runs in it."""
    output:
        island_map=f"{TABLES}/island_map.parquet",
        island_borders=f"{TABLES}/island_borders.parquet",
        island_runs=f"{TABLES}/island_runs.parquet",
        island_run=f"{TABLES}/island_run.parquet",
    localrule: True


module extra_swapped_esa:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_swapped_esa")


use rule draw from extra_swapped_esa as draw_extra_swapped_esa with:
    """Draw the island of Figure 8 beside the correct formula and simulated runs."""
    input:
        island_map=f"{TABLES}/island_map.parquet",
        island_borders=f"{TABLES}/island_borders.parquet",
        island_runs=f"{TABLES}/island_runs.parquet",
        island_run=f"{TABLES}/island_run.parquet",
        marker=PLAN.marker("extra_swapped_esa"),
    localrule: True


module lifetimes:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.lifetimes", section="lifetimes")


use rule compute from lifetimes as compute_lifetimes with:
    """Solve and simulate how long a clone keeps both cell types, with jobs for each parameter point and clone size."""
    output:
        chunk="results/chunks/lifetimes/{task}.parquet",


use rule gather from lifetimes as gather_lifetimes with:
    """Put the exact and the simulated lifetimes side by side, and extrapolate to larger clones."""
    output:
        lifetimes_exact=f"{TABLES}/lifetimes_exact.parquet",
        lifetimes_simulated=f"{TABLES}/lifetimes_simulated.parquet",
        lifetimes_extrapolated=f"{TABLES}/lifetimes_extrapolated.parquet",
    localrule: True


module extra_lifetimes:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_lifetimes")


use rule draw from extra_lifetimes as draw_extra_lifetimes with:
    """Draw how long a clone keeps both cell types, against its size."""
    input:
        lifetimes_exact=f"{TABLES}/lifetimes_exact.parquet",
        lifetimes_simulated=f"{TABLES}/lifetimes_simulated.parquet",
        lifetimes_extrapolated=f"{TABLES}/lifetimes_extrapolated.parquet",
        marker=PLAN.marker("extra_lifetimes"),
    localrule: True


module fate_map:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.fate_map", section="fate_map")


use rule compute from fate_map as simulate_fate_map with:
    """Simulate tolerant clones all over the map, with a job for each size, band of rows and chunk of runs."""
    output:
        chunk="results/chunks/fate_map/{task}.parquet",


use rule gather from fate_map as gather_fate_map with:
    """Count the fates of the clones in each cell, and score how well each theory predicts them."""
    output:
        fate_map=f"{TABLES}/fate_map.parquet",
        fate_map_scores=f"{TABLES}/fate_map_scores.parquet",
        fate_map_esa=f"{TABLES}/fate_map_esa.parquet",
    localrule: True


module cycle_map:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.cycle_map", section="cycle_map")


use rule compute from cycle_map as classify_cycle_map with:
    """Find where the rate equations have a stable cycle, with a job for each band of rows."""
    output:
        chunk="results/chunks/cycle_map/{task}.parquet",


use rule gather from cycle_map as gather_cycle_map with:
    """Join the bands into the map of stable cycles."""
    output:
        cycle_map=f"{TABLES}/cycle_map.parquet",
    localrule: True


module extra_fate_map:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_fate_map")


use rule draw from extra_fate_map as draw_extra_fate_map with:
    """Draw the simulated phase map under the borders of the theories."""
    input:
        fate_map=f"{TABLES}/fate_map.parquet",
        fate_map_scores=f"{TABLES}/fate_map_scores.parquet",
        fate_map_esa=f"{TABLES}/fate_map_esa.parquet",
        cycle_map=f"{TABLES}/cycle_map.parquet",
        phase_map_borders=f"{TABLES}/phase_map_borders.parquet",
        marker=PLAN.marker("extra_fate_map"),
    localrule: True


module bound_cells:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.bound_cells", section="bound_cells")


use rule compute from bound_cells as classify_bound_cells with:
    """Find the phases and cycles when the cells bound to antigen-presenting cells are counted too."""
    output:
        chunk="results/chunks/bound_cells/{task}.parquet",


use rule gather from bound_cells as gather_bound_cells with:
    """Store the phase maps without and with bound cells, and where the cycles survive."""
    output:
        bound_cells_map=f"{TABLES}/bound_cells_map.parquet",
        bound_cells_cycles=f"{TABLES}/bound_cells_cycles.parquet",
        bound_cells_factors=f"{TABLES}/bound_cells_factors.parquet",
    localrule: True


module bound_escape:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.bound_escape", section="bound_escape")


use rule compute from bound_escape as simulate_bound_escape with:
    """Simulate the escape of Figure 7 without and with bound cells, with a job for each chunk of runs."""
    output:
        chunk="results/chunks/bound_escape/{task}.parquet",


use rule gather from bound_escape as gather_bound_escape with:
    """Count how many runs have responded by each time, without and with bound cells."""
    output:
        bound_escape=f"{TABLES}/bound_escape.parquet",
    localrule: True


module bound_spectrum:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.bound_spectrum", section="bound_spectrum")


use rule compute from bound_spectrum as simulate_bound_spectrum with:
    """Simulate the fluctuations of Figure 10 with bound cells, with a job for each chunk of runs."""
    output:
        chunk="results/chunks/bound_spectrum/{task}.parquet",


use rule gather from bound_spectrum as gather_bound_spectrum with:
    """Compute the spectrum of the free effectors, without and with bound cells."""
    output:
        bound_spectrum_lna=f"{TABLES}/bound_spectrum_lna.parquet",
        bound_spectrum_runs=f"{TABLES}/bound_spectrum_runs.parquet",
    localrule: True


module extra_bound_cells:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_bound_cells")


use rule draw from extra_bound_cells as draw_extra_bound_cells with:
    """Draw what changes when the bound cells are counted."""
    input:
        bound_cells_map=f"{TABLES}/bound_cells_map.parquet",
        bound_cells_factors=f"{TABLES}/bound_cells_factors.parquet",
        bound_escape=f"{TABLES}/bound_escape.parquet",
        bound_spectrum_lna=f"{TABLES}/bound_spectrum_lna.parquet",
        bound_spectrum_runs=f"{TABLES}/bound_spectrum_runs.parquet",
        marker=PLAN.marker("extra_bound_cells"),
    localrule: True


module controls:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.controls", section="controls")


use rule compute from controls as compute_controls with:
    """Make the small calculations that each test one statement of the paper, with a job for each."""
    output:
        chunk="results/chunks/controls/{task}.parquet",


use rule gather from controls as gather_controls with:
    """Store the control calculations, which feed the verdicts and no figure."""
    output:
        controls_scans=f"{TABLES}/controls_scans.parquet",
        controls_scaling=f"{TABLES}/controls_scaling.parquet",
        controls_formulas=f"{TABLES}/controls_formulas.parquet",
        controls_rounding=f"{TABLES}/controls_rounding.parquet",
    localrule: True


module atlas:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.atlas", section="atlas")


use rule compute from atlas as classify_atlas with:
    """Search a very wide range of division rates for the phases that the model has at all."""
    output:
        chunk="results/chunks/atlas/{task}.parquet",


use rule gather from atlas as gather_atlas with:
    """Store where each phase exists, for the comparison of scenarios."""
    output:
        atlas=f"{TABLES}/atlas.parquet",
    localrule: True

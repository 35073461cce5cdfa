# The target `exact`.


module lifetime_map:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment(
            "crossreg.experiments.beyond.lifetime_map", section="lifetime_map", on_request=True
        )


use rule compute from lifetime_map as compute_lifetime_map with:
    """Solve for the exact time until a clone loses a cell type, over the map, with a job for every few cells."""
    output:
        chunk="results/chunks/lifetime_map/{task}.parquet",


use rule gather from lifetime_map as gather_lifetime_map with:
    """Join the cells into the map of lifetimes, and score each theory against it."""
    output:
        lifetime_map=f"{TABLES}/lifetime_map.parquet",
        lifetime_map_esa=f"{TABLES}/lifetime_map_esa.parquet",
        lifetime_map_borders=f"{TABLES}/lifetime_map_borders.parquet",
        lifetime_map_scores=f"{TABLES}/lifetime_map_scores.parquet",
    localrule: True


module extra_lifetime_map:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_lifetime_map")


use rule draw from extra_lifetime_map as draw_extra_lifetime_map with:
    """Draw the map of exact lifetimes."""
    input:
        lifetime_map=f"{TABLES}/lifetime_map.parquet",
        lifetime_map_esa=f"{TABLES}/lifetime_map_esa.parquet",
        lifetime_map_borders=f"{TABLES}/lifetime_map_borders.parquet",
        lifetime_map_scores=f"{TABLES}/lifetime_map_scores.parquet",
        phase_map_borders=f"{TABLES}/phase_map_borders.parquet",
        marker=PLAN.marker("extra_lifetime_map"),
    localrule: True

# The biological questions that the paper raises: many clones, the thymus and two treatments.


module repertoire:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.repertoire", section="repertoire")


use rule compute from repertoire as simulate_repertoire with:
    """Simulate many different clones, without and with a thymus or a depletion, in a job for each chunk of clones."""
    output:
        chunk="results/chunks/repertoire/{task}.parquet",


use rule gather from repertoire as gather_repertoire with:
    """Store a row for each clone, and count the fates by size and by condition."""
    output:
        repertoire_clones=f"{TABLES}/repertoire_clones.parquet",
        repertoire_sizes=f"{TABLES}/repertoire_sizes.parquet",
        repertoire_conditions=f"{TABLES}/repertoire_conditions.parquet",
    localrule: True


module extra_repertoire:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_repertoire")


use rule draw from extra_repertoire as draw_extra_repertoire with:
    """Draw which clones respond or die out by chance, and what a thymus changes."""
    input:
        repertoire_sizes=f"{TABLES}/repertoire_sizes.parquet",
        repertoire_conditions=f"{TABLES}/repertoire_conditions.parquet",
        marker=PLAN.marker("extra_repertoire"),
    localrule: True


module therapy:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.therapy", section="therapy")


use rule compute from therapy as simulate_therapy with:
    """Simulate transfers of regulators to a responding clone, in jobs for each chunk of runs."""
    output:
        chunk="results/chunks/therapy/{task}.parquet",


use rule gather from therapy as gather_therapy with:
    """Count how often each transfer restores tolerance, and how long that lasts."""
    output:
        therapy_transfer=f"{TABLES}/therapy_transfer.parquet",
        therapy_mean_field=f"{TABLES}/therapy_mean_field.parquet",
        therapy_follow_up=f"{TABLES}/therapy_follow_up.parquet",
        therapy_round_trip=f"{TABLES}/therapy_round_trip.parquet",
    localrule: True


module waking:
    snakefile:
        "templates/experiment.smk"
    config:
        PLAN.experiment("crossreg.experiments.beyond.waking", section="waking")


use rule compute from waking as simulate_waking with:
    """Simulate doses of antigen-presenting cells, in jobs for the target clone and for the bystanders."""
    output:
        chunk="results/chunks/waking/{task}.parquet",


use rule gather from waking as gather_waking with:
    """Count how often each dose wakes the target, and how often a bystander."""
    output:
        waking=f"{TABLES}/waking.parquet",
    localrule: True


module extra_therapy:
    snakefile:
        "templates/figure.smk"
    config:
        PLAN.figure("crossreg.figures.beyond.extra_therapy")


use rule draw from extra_therapy as draw_extra_therapy with:
    """Draw the two treatments: restoring tolerance, and waking one clone."""
    input:
        therapy_transfer=f"{TABLES}/therapy_transfer.parquet",
        therapy_mean_field=f"{TABLES}/therapy_mean_field.parquet",
        therapy_follow_up=f"{TABLES}/therapy_follow_up.parquet",
        waking=f"{TABLES}/waking.parquet",
        marker=PLAN.marker("extra_therapy"),
    localrule: True

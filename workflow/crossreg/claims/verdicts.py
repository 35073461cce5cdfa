"""The table of all claims, in the order in which they matter to the paper."""

from collections.abc import Mapping

import numpy as np
from pandas import DataFrame

from crossreg.claims import claim, corrected_map, kicks, mean_field, noise, oscillations, treatments
from crossreg.table import Columns, columns, concatenate

BY_ROLE = {
    # The three results in the paper's abstract.
    claim.MAIN: (
        noise.small_clones_differ,
        mean_field.five_phases,
        oscillations.spectrum_matches_lna,
    ),
    claim.FURTHER: (
        # Those in its conclusions.
        noise.noise_ends_tolerance,
        noise.noise_makes_responses,
        mean_field.limit_cycle,
        corrected_map.ii_inside_iv,
        noise.cycle_to_tolerance,
        oscillations.resonant_forcing,
        # Those that have a figure or a paragraph.
        kicks.kick_threshold,
        kicks.switching_below_threshold,
        kicks.threshold_needs_noise,
        mean_field.more_apcs,
        mean_field.more_apcs_make_cycles,
        corrected_map.iii_shrinks,
        noise.swings_shrink,
        noise.extinction_from_iii,
        treatments.reversible_switch,
        treatments.thymectomy,
        # Details.
        kicks.frequent_kicks_always_switch,
        corrected_map.esa_point_in_i,
        corrected_map.spots_in_i,
        oscillations.coherent_oscillations,
        mean_field.cycles_fluctuate,
        mean_field.sample_runs,
        mean_field.eigenvalue_formulas,
        mean_field.cycle_point_in_iv,
    ),
    claim.CHECK: (mean_field.iv_needs_unequal_q, corrected_map.correction_scaling),
}


def judge_all(tables: Mapping[str, DataFrame]) -> Columns:
    return concatenate(
        columns(**_judge(entry, claim.Evidence(tables)), role=role)
        for role, entries in BY_ROLE.items()
        for entry in entries
    )


def _judge(entry: claim.Claim, evidence: claim.Evidence) -> Columns:
    try:
        finding = entry.judge(evidence)
        verdict = claim.UNDER_A_READING if finding.reading else claim.REPRODUCED
        verdict = verdict if finding.holds else claim.NOT_REPRODUCED
    except claim.NotApplicable as reason:
        finding, verdict = claim.Finding(False, np.nan, np.nan, f"{reason}."), claim.DOES_NOT_APPLY
    by_form = {
        f"verdict_{form}": ""
        if finding.holds_resummed is None
        else (claim.REPRODUCED if holds else claim.NOT_REPRODUCED)
        for form, holds in [("first_order", finding.holds), ("resummed", finding.holds_resummed)]
    }
    return columns(
        claim=entry.statement,
        verdict=verdict,
        evidence=finding.evidence,
        reading=finding.reading if finding.holds else "",
        criterion=entry.criterion,
        value=float(finding.value),
        uncertainty=float(finding.uncertainty),
        source=entry.source,
        key=entry.key,
        figure=entry.figure,
        **by_form,
    )

"""The table of all claims."""

from collections.abc import Mapping

import numpy as np
from pandas import DataFrame

from crossreg.claims import claim, mean_field, noise, response
from crossreg.table import Columns, columns, concatenate

CLAIMS = (*mean_field.CLAIMS, *noise.CLAIMS, *response.CLAIMS)


def judge_all(tables: Mapping[str, DataFrame]) -> Columns:
    return concatenate(_judge(entry, claim.Evidence(tables)) for entry in CLAIMS)


def _judge(entry: claim.Claim, evidence: claim.Evidence) -> Columns:
    try:
        finding = entry.judge(evidence)
        verdict = claim.UNDER_A_READING if finding.reading else claim.REPRODUCED
        verdict = verdict if finding.holds else claim.NOT_REPRODUCED
    except claim.NotApplicable as reason:
        finding, verdict = claim.Finding(False, np.nan, np.nan, f"{reason}."), claim.DOES_NOT_APPLY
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
    )

"""Failures observed and expected in each life, if all the lives given were alike."""

import numpy as np

from ramtool.history.life_table import Lives
from ramtool.lifetime.hypothesis_tests import RiskSets


def observed_and_expected(lives: Lives, risk: RiskSets | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Expected by the Nelson-Aalen estimate, so no model is assumed. Summed by level, they make the log-rank test."""
    risk = risk or RiskSets(lives.data())
    hazard = np.append(0.0, np.cumsum(risk.failures / risk.at_risk))
    return (lives.count * lives.failed).astype(float), lives.count * (hazard[risk.end] - hazard[risk.first])

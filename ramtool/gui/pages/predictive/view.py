"""What the page's panes are given to show."""

from dataclasses import dataclass

from ramtool.gui import theme
from ramtool.policies.condition_based.decision import CORRECTIVE, ECONOMIC, LEAVE, PREVENTIVE, REFIT, STRUCTURAL
from ramtool.services.predictive.editing import SystemEditor
from ramtool.services.predictive.records import OwnPolicyStudy, PolicyCase, PolicyStudy, SensitivityStudy
from ramtool.services.project import Saved

MULTI, SINGLE, OWN = "Multi-level", "Single-level", "Your own"
POLICY_COLOURS = {MULTI: theme.BLUE, SINGLE: theme.ORANGE}
ACTION_COLOURS = {
    CORRECTIVE: theme.PINK,
    PREVENTIVE: theme.RED,
    ECONOMIC: theme.ORANGE,
    STRUCTURAL: theme.GREEN,
    REFIT: theme.SKY,
    LEAVE: theme.GREY,
}
# A threshold has the colour of the action that it triggers.
THRESHOLD_COLOURS = {"Rp": theme.RED, "eRo": theme.ORANGE, "sRo": theme.GREEN}


@dataclass(frozen=True)
class PredictiveView:
    editor: SystemEditor
    case: PolicyCase
    study: Saved[PolicyStudy] | None
    own: Saved[OwnPolicyStudy] | None
    sensitivity: Saved[SensitivityStudy] | None

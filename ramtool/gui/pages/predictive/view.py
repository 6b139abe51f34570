"""What the page's panes are given to show."""

from dataclasses import dataclass

from ramtool.services.predictive.editing import WearSystemEditor
from ramtool.services.predictive.records import OwnPolicyStudy, PolicyCase, PolicyStudy, SensitivityStudy
from ramtool.services.project import Saved


@dataclass(frozen=True)
class PredictiveView:
    editor: WearSystemEditor
    case: PolicyCase
    study: Saved[PolicyStudy] | None
    own: Saved[OwnPolicyStudy] | None
    sensitivity: Saved[SensitivityStudy] | None

"""The Processing provider."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..about import ICON_PATH, plugin_version
from .assess import Assess
from .assess_bridges import AssessBridges
from .assess_isolators import AssessIsolators
from .assess_levees import AssessLevees
from .base import Algorithm
from .bridge_building import BridgeTemplates, FitBridge, PoolExperts
from .bridge_curves import BridgeCurves
from .bridge_queries import DiagnoseBridge, QueryBridge
from .consequences import AddConsequences
from .convert_ensemble import ConvertEnsemble
from .demo_city import DemoCity
from .fit_fragility import FitFragility
from .import_table import ImportTable
from .levee_curves import DeriveLeveeCurves
from .match_classes import MatchClasses
from .place_sensors import PlaceSensors
from .predict_surrogate import PredictSurrogate
from .reconstruct import Reconstruct
from .records import MeasureRecords
from .report import Report
from .scenario import MapScenario
from .simulate import Simulate
from .studies import CreateStudy, ListEvents, RankInspections, RemoveEvent, Update
from .summarize import Summarize
from .train_surrogate import TrainSurrogate

GROUPS: dict[str, Sequence[type[Algorithm]]] = {
    "Damage and its reports": (Assess, AddConsequences, Summarize, Report),
    "Bridges and isolators": (
        AssessBridges,
        BridgeCurves,
        DiagnoseBridge,
        QueryBridge,
        FitBridge,
        PoolExperts,
        BridgeTemplates,
        AssessIsolators,
    ),
    "Levees and surrogates": (AssessLevees, DeriveLeveeCurves, TrainSurrogate, PredictSurrogate),
    "Shaking and simulation": (MapScenario, MeasureRecords, Simulate, FitFragility, ConvertEnsemble),
    "Sensors and updates": (
        PlaceSensors,
        Reconstruct,
        CreateStudy,
        Update,
        RemoveEvent,
        ListEvents,
        RankInspections,
    ),
    "Inputs and examples": (MatchClasses, ImportTable, DemoCity),
}


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "shakewise"

    def name(self) -> str:
        return "ShakeWise"

    def versionInfo(self) -> str:
        return plugin_version()

    def icon(self) -> QIcon:
        return QIcon(str(ICON_PATH))

    def loadAlgorithms(self) -> None:
        for group, algorithms in GROUPS.items():
            for algorithm in algorithms:
                algorithm.GROUP = group
                self.addAlgorithm(algorithm())

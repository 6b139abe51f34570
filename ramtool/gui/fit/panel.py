"""The fit panel: the plot, the ranked models, the estimates and the calculator for one set of lives."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QTabBar, QWidget

from ramtool.core.formatting import pluralise
from ramtool.core.options import Option
from ramtool.gui.fit import fit_presenter
from ramtool.gui.fit.calculator import Calculator
from ramtool.gui.fit.fit_presenter import FitCurve, FitMethod
from ramtool.gui.fit.model_choice import AS_ANALYSED, can_plan_with, first_model, planned_model
from ramtool.gui.fit.overlays import OVERLAYS, with_overlays
from ramtool.gui.fit.plot import VIEWS, FitPlot
from ramtool.gui.session import Session
from ramtool.gui.thread_task import ThreadTask
from ramtool.gui.widgets.controls import ElidedLabel, button, choice, label, set_choices
from ramtool.gui.widgets.layout import Tabs, column, fill, row, splitter
from ramtool.gui.widgets.number_box import NumberBox
from ramtool.gui.widgets.table import ResultTable
from ramtool.lifetime.bounds import Bounds, default_bound_kind
from ramtool.lifetime.competing_risks import mode_names
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import EXTENDED_MODELS
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.models import Fits, compare_models
from ramtool.presentation.fit.estimates import EstimateRow, estimate_rows, estimates_table, statistic_rows
from ramtool.presentation.fit.models import ModelRow, models_table
from ramtool.presentation.fit.planning import PLANNING_MODEL, remark_under_plot
from ramtool.presentation.fit.sample import FitSample
from ramtool.presentation.fit.sentences import fisher_only_sentence
from ramtool.services.planning_model import most_probable_life
from ramtool.services.studies.settings import FitSettings

T = TypeVar("T")

_METHODS = {"mle": "Max. likelihood", "rrx": "Rank regr. on X", "rry": "Rank regr. on Y"}
_KINDS = {"fisher": "Fisher bounds", "likelihood_ratio": "Likelihood ratio"}
_LEVELS = {level: f"{level:.0%}" for level in (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)}
_MODEL_COLUMNS = ("model", "parameters", "aicc", "bic", "anderson_darling")
_WHY_FIXED = "This fit rests on more than the lives on show (estimated lives, or a shared shape), so it stays."


class FitPanel(QWidget):
    """The host owns the lives: it stores an exclusion or a choice of model, and calls `show_lives` again."""

    # Both give a row of the lives on show.
    point_clicked = Signal(int)
    exclude_requested = Signal(int)
    # The model to plan with, or "" for the best.
    model_chosen = Signal(str)
    # The model on show, or its fit, has changed; or the panel has become `busy`.
    fit_shown = Signal()
    # The user has changed the `settings`.
    settings_changed = Signal()

    def __init__(self, session: Session, *, planning: bool = False, beside: QWidget | None = None) -> None:
        """With `beside`, the plot takes the full height, and that widget sits over the tables to its left."""
        super().__init__()
        self._session, self._planning = session, planning
        self.lives: FitSample | None = None
        self.fits: Fits = {}
        self.model = "weibull"
        self.bounds: Bounds | None = None
        # A long list is being worked on in a thread. There are no `bounds` meanwhile, and perhaps no `fits`.
        self.busy = False
        self._viewed: str | None = None
        # The user's choice of bounds; "" leaves it to the number of failures.
        self._kind, self._usual_kind = "", "fisher"
        self._extended: Fits = {}
        self._series: list[FitCurve] = []
        self._row: int | None = None
        # Counts the sets of lives shown, so that a late answer about an earlier one is recognised.
        self._generation = 0
        self._fitter, self._curves, self._overlays = (ThreadTask(self, "fit panel") for _ in range(3))
        self._fitter.finished.connect(self._refit)
        self._curves.finished.connect(self._show_model)
        self._overlays.finished.connect(self._draw)
        picture, details = self._build_picture(), self._build_details()
        if beside is None:
            fill(self, splitter("fit panel", [picture, details], [68, 32], vertical=True))
        else:
            self.models.wrap_rows()
            left = splitter("fit tables", [beside, details], [58, 42], vertical=True)
            fill(self, splitter("fit panel wide", [left, picture], [43, 57]))
        self.clear()

    def _build_picture(self) -> QWidget:
        self.method = choice("Method of fitting", _METHODS, self._method_changed)
        self.kind = choice("Kind of bounds", _KINDS, self._kind_changed)
        self.level = choice("Confidence level", {}, self._level_changed)
        set_choices(self.level, _LEVELS, 0.95)
        self.overlay = choice("Nonparametric estimate", OVERLAYS, self._draw)
        for box in (self.level, self.overlay):
            box.setToolTip(box.accessibleName())
        self.views = QTabBar(expanding=False, drawBase=False)
        self.views.setAccessibleName("Plot")
        for title in VIEWS.values():
            self.views.addTab(title)
        self.views.currentChanged.connect(lambda _: self._draw())
        self.plot = FitPlot()
        self.plot.point_clicked.connect(self._clicked)
        self.record, self.warning = ElidedLabel(role="muted"), label(role="muted", wrap=True)
        self.exclude = button("Exclude", self._exclude, tip="Leave this record out and refit. It can be undone.")
        self._controls = row(self.method, self.kind, self.level, self.overlay, None)
        footer = row(self.record, self.exclude, grow=self.record)
        return column(self._controls, self.views, self.plot, self.warning, footer, grow=self.plot)

    def _build_details(self) -> QWidget:
        self.models: ResultTable[ModelRow] = ResultTable("Ranked models", [], key=lambda row: row.model)
        self.models.setSelectionMode(ResultTable.SelectionMode.SingleSelection)
        self.estimates: ResultTable[EstimateRow] = ResultTable("Estimates", [], key=lambda row: row.quantity)
        self.calculator = Calculator()
        self.models.row_chosen.connect(self._view_model)
        tip = "Also fit the gamma, log-logistic, three-parameter Weibull, mixture and limited failure population"
        self.more = button("More models", self.fit_extended, tip=tip)
        self.shape_given = QCheckBox("Given shape")
        self.shape_given.setToolTip("Hold the Weibull shape at a value from experience: for few failures, or none")
        self.shape = NumberBox(Option("Given Weibull shape", minimum=0.05, maximum=50))
        self.shape.setFixedWidth(68)
        self.shape.set_number(2)
        self.shape_given.clicked.connect(lambda _: self._shape_changed())
        self.shape.valueChanged.connect(lambda _: self._shape_changed())
        tip = "Base the planning model of every group of this part on the selected model alone"
        self.use = button("Use for planning", self._choose_for_planning, tip=tip)
        self.use.setVisible(self._planning)
        actions = row(self.more, self.shape_given, self.shape, None, self.use)
        panes: dict[str, QWidget] = {"Models": self.models, "Estimates": self.estimates, "Calculator": self.calculator}
        self.details = Tabs("Details of the fit", panes)
        self.details.currentChanged.connect(lambda _: self._fill_details())
        self.why_off = label(role="muted", wrap=True)
        return column(self.details, actions, self.why_off, grow=self.details)

    def show_lives(self, lives: FitSample) -> None:
        before = self.lives
        if not lives.same_lives(before):
            self._generation += 1
            self._extended, self._row = {}, None
        if self._planning and (before is None or (before.title, before.model) != (lives.title, lives.model)):
            self.start_afresh()
        self.lives = lives
        self._usual_kind = default_bound_kind(lives.fewest_failures)
        self._refit()

    @property
    def settings(self) -> FitSettings:
        fitting = self._fitting
        return FitSettings(fitting.method, fitting.shape, self._viewed or "", self._kind, self.level.currentData())

    def set_settings(self, settings: FitSettings) -> None:
        """Without a signal. They take effect with the next `show_lives`."""
        self._viewed, self._kind = settings.model or None, settings.bounds
        set_choices(self.method, _METHODS, settings.method)
        set_choices(self.level, _LEVELS, settings.level)
        self.shape_given.setChecked(settings.shape is not None)
        if settings.shape is not None:
            self.shape.blockSignals(True)
            self.shape.set_number(settings.shape)
            self.shape.blockSignals(False)

    def clear(self, message: str = "") -> None:
        self.lives, self.fits, self.bounds, self._series, self._row = None, {}, None, [], None
        self.busy = False
        self._generation += 1
        self.models.show_table(models_table({}, {}).pick(*_MODEL_COLUMNS))
        self.plot.show_message("", message)
        self._fill_details()
        self._update_controls()

    def start_afresh(self) -> None:
        """Forget the model and the shape that the user picked for earlier lives."""
        self._viewed = None
        self.shape_given.setChecked(False)

    def mark(self, row: int | None) -> None:
        """Ring a life's point and show its record, without a signal."""
        self._row = row
        self.plot.mark(row)
        self._update_controls()

    @property
    def _own_fits(self) -> bool:
        return self.lives is not None and self.lives.fits is None

    @property
    def _wanted_kind(self) -> str:
        return (self._kind or self._usual_kind) if self._own_fits else "fisher"

    @property
    def _shows_choice(self) -> bool:
        """The model on show is the one that the analyst chose to plan with."""
        return bool(self.lives and self.lives.model) and self.model in (self.lives and self.lives.model, PLANNING_MODEL)

    @property
    def _fitting(self) -> FitMethod:
        return FitMethod(self.method.currentData(), self.shape.value() if self.shape_given.isChecked() else None)

    def _compute(self, thread: ThreadTask, lives: FitSample, key: object, work: Callable[[], T]) -> T | None:
        """At once if the list is short. Else None, with the panel `busy`, until the thread has the answer."""
        found = work() if fit_presenter.is_quick(lives.data) else thread.result_for((self._generation, key), work)
        self.busy = found is None
        return found

    def _refit(self) -> None:
        if (lives := self.lives) is None:
            return
        how = (self._fitting, self._extended)
        found = self._compute(self._fitter, lives, (how, lives.fits), partial(fit_presenter.fit_lives, lives, *how))
        self.fits, distances = found or ({}, {})
        planned = planned_model(lives, self.fits, self._fitting) if self._planning else None
        preferred = (self._viewed, planned, first_model(lives, self.fits, planning=self._planning))
        self.model = next((model for model in preferred if model and isinstance(self.fits.get(model), Fit)), "weibull")
        leading = most_probable_life(lives.planning) if lives.planning else None
        if leading and self._viewed != self.model and self._fitting == AS_ANALYSED:
            self.model = PLANNING_MODEL
        modes = mode_names(lives.data, lives.modes) if lives.modes else ()
        table = models_table(self.fits, distances, None if leading else planned, leading, modes)
        self.models.show_table(table.pick(*_MODEL_COLUMNS))
        self.models.blockSignals(True)
        self.models.choose(lambda row: row.model == self.model)
        self.models.blockSignals(False)
        self._show_model()

    def _view_model(self, row: ModelRow | None) -> None:
        if row is not None:
            self.model = row.model
            self._show_model()
        # A model without a fit only shows its cause.
        if row is not None and not isinstance(self.fits.get(row.model), NoEstimate):
            self._viewed = row.model
            self.settings_changed.emit()

    def _show_model(self) -> None:
        if (lives := self.lives) is None:
            return
        self.bounds, self._series = None, []
        if self.model == PLANNING_MODEL:
            self.bounds, self._series = fit_presenter.planning_curves(lives, self.level.currentData())
        elif isinstance(fit := self.fits.get(self.model), Fit):
            how = (fit, self._fitting, self._wanted_kind, self.level.currentData())
            if found := self._compute(self._curves, lives, how, partial(fit_presenter.fit_curves, lives, *how)):
                self.bounds, self._series = found
        elif fit is not None:
            self.busy = False
        self._draw()
        self._fill_details()
        self.fit_shown.emit()

    def _draw(self) -> None:
        if (lives := self.lives) is None:
            return
        remark = ""
        if self.busy:
            self.plot.show_message(lives.title, f"Fitting {pluralise(len(lives.data), 'row')}…")
        elif self.bounds is None:
            self.plot.show_message(lives.title, str(self.fits.get(self.model, "There is no fit.")))
        else:
            view = list(VIEWS)[self.views.currentIndex()]
            series, remark = with_overlays(
                self._overlays,
                self._generation,
                self._series,
                self.overlay.currentData(),
                view,
                self.level.currentData(),
            )
            plain, overlay = self.fits.get(lives.planned or "") or self.fits.get("weibull"), self.overlay.currentData()
            compared = plain if isinstance(plain, Fit) else None
            self.plot.draw(lives, self.bounds.fit.distribution, series, view, overlay != "none", compared)
            self.plot.mark(self._row)
        self._update_controls(remark)

    def _fill_details(self) -> None:
        """Only the tab on show."""
        lives = self.lives or FitSample(LifeData.of())
        if self.details.current is self.estimates:
            bounds = self.bounds
            data = lives.data if self._own_fits and self.model != PLANNING_MODEL else None
            rows = [*estimate_rows([bounds], lives.unit, data), *statistic_rows(bounds.fit)] if bounds else []
            self.estimates.show_table(estimates_table(rows, self.level.currentData()))
        elif self.details.current is self.calculator:
            self.calculator.show_fit(lives, self.bounds)

    def _update_controls(self, remark: str = "") -> None:
        lives, fit = self.lives, self.bounds.fit if self.bounds else None
        self._controls.setEnabled(lives is not None)
        for widget in (self.method, self.shape_given):
            widget.setEnabled(self._own_fits)
        for box in (self.method, self.kind):
            box.setVisible(self.model != PLANNING_MODEL)
        self.method.setToolTip("Method of fitting" if self._own_fits else _WHY_FIXED)
        kind = self.bounds.kind if self.bounds and self.model != PLANNING_MODEL else self._wanted_kind
        why = fisher_only_sentence(fit) if fit and kind != self._wanted_kind else ""
        set_choices(self.kind, _KINDS, kind)
        self.kind.setEnabled(self._own_fits and not why)
        self.kind.setToolTip(why or ("Kind of bounds" if self._own_fits else _WHY_FIXED))
        self.shape.setEnabled(self._own_fits and self.shape_given.isChecked())
        has_failures = lives is not None and lives.data.failures > 0
        by_likelihood = self._own_fits and self.method.currentData() == "mle"
        self.more.setEnabled(by_likelihood and has_failures and not self._extended)
        self.exclude.setEnabled(self._row is not None)
        if lives and self._row is not None and not remark:
            remark = lives.record(self._row)
        used = "The advice uses this model. " if self.model == PLANNING_MODEL else ""
        self.record.setText(remark or why or (f"{used}Click a point for its record." if fit else ""))
        # A study has the warnings among its notices.
        said = remark_under_plot(self.bounds, lives.marks, bool(lives.planning)) if lives and self.bounds else ""
        self.warning.setText(said if self._planning else "")
        self.warning.setVisible(bool(self.warning.text()))
        chosen = self._shows_choice
        self.use.setText("Plan with the best" if chosen else "Use for planning")
        suitable = fit is not None and can_plan_with(fit, own_fits=self._own_fits)
        usable = chosen or (suitable and self.model != PLANNING_MODEL)
        self.use.setEnabled(usable and lives is not None and lives.can_plan)
        reasons = ["More models needs plain, unshared lives."] * (not self._own_fits)
        if lives and not self.use.isEnabled():
            reasons.append("Select a fit to plan with it." if lives.can_plan else "Only a group is planned.")
        self.why_off.setText(" ".join(reasons))
        self.why_off.setVisible(self._planning and lives is not None and bool(reasons))

    def _shape_changed(self) -> None:
        self._viewed = "weibull"
        self._method_changed()

    def _method_changed(self) -> None:
        self._refit()
        self.settings_changed.emit()

    def _kind_changed(self) -> None:
        self._kind = self.kind.currentData()
        self._level_changed()

    def _level_changed(self) -> None:
        self._show_model()
        self.settings_changed.emit()

    def fit_extended(self) -> None:
        generation = self._generation

        def add(fits: Fits) -> None:
            if generation == self._generation:
                self._extended = fits
                self._refit()

        if self.lives:
            self._session.run("More models", compare_models, self.lives.data, EXTENDED_MODELS, on_done=add)

    def _clicked(self, row: int) -> None:
        self.mark(row)
        self.point_clicked.emit(row)

    def _exclude(self) -> None:
        if self._row is not None:
            self.exclude_requested.emit(self._row)

    def _choose_for_planning(self) -> None:
        self.model_chosen.emit("" if self._shows_choice else self.model)

from ramtool.gui.pages.studies.page import StudiesPage as QuickFitPage

__all__ = ["QuickFitPage"]

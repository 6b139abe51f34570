"""The analyst's steps on a project. The window, the commands and the Python API all call these."""

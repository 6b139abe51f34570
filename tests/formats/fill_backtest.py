"""What the back-test stores."""

from datetime import date

from ramtool.services.backtest import backtest


def fill(project, line):
    backtest(project)
    backtest(project, date(2026, 1, 1))

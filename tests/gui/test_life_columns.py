"""The choice of columns on the Weibull studies page."""

from tests.gui.test_studies import enter, paste


def test_the_status_box_says_all_failed_only_if_they_did(ui):
    assert paste(ui, "1500\n2000\n2500").fit.columns.boxes["status"].currentText() == "All failed"
    assert paste(ui, "1500+\n2000+\n2500+").fit.columns.boxes["status"].currentText() == "No column"


def test_negative_times_and_lists_in_rows(ui):
    columns = paste(ui, "120\n-400\n510\n-800\n340").fit.columns
    ui.click("Negative times are suspensions")
    assert columns.summary.text() == "Read as 3 failures; 2 still running."
    paste(ui, "Failure times\t120\t340\t510\t620\nSuspension times\t400\t800\t800")
    assert columns.summary.text() == "Read as 4 failures; 3 still running."
    assert columns.boxes["time"].currentText() == "Failure times"


def test_units_with_no_date_of_removal_run_until_the_day_given(ui):
    page = paste(ui, "Fitted,Failed\n2021-01-01,2021-02-10\n2021-01-11,2021-03-22\n2021-01-01,")
    ui.click("Until 2021-03-22, the last date in the table")
    assert page.view.table.data.time.tolist() == [40, 70, 80]
    enter(ui, page.fit.columns.as_of, "2021-04-01")
    assert page.view.table.data.time.tolist() == [40, 70, 90]

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_a_row_of_the_table_is_typeset_and_opens_in_the_explorer(notebook):
    output = notebook.run(
        "from lawmind_nb.figures import run_benchmark\n"
        "from lawmind_nb.widgets.table import ResultsTable\n"
        "ResultsTable(run_benchmark([1, 23, 36, 37, 39, 40, 43], progress=False))"
    )
    output.get_by_role("button", name="Next").click()
    expect(output.get_by_text("Page 2 of 2")).to_be_visible()
    row = output.locator(".law-result:visible")
    expect(row).to_have_count(1)
    expect(row.get_by_role("img", name="u(x, 0) = x")).to_be_visible()
    output.get_by_role("button", name="Open row 43").press("Enter")
    expect(output.locator(".law-explorer")).to_be_visible()
    expect(row).to_have_count(0)
    output.get_by_role("button", name="Back to the table").click()
    expect(row).to_have_count(1)
    expect(output.locator(".law-explorer")).to_have_count(0)

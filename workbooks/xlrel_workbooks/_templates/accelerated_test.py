"""The template `accelerated-test`: failures under several stresses, and life in use."""

from xlrel_udfs._for_workbooks import FAMILIES
from xlrel_workbooks._toolkit import examples, probability, stress_cells
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import BLACK, place
from xlrel_workbooks._toolkit.estimates import (
    BOUNDED,
    EARLY,
    MEAN,
    RANKING,
    RANKING_FORMATS,
    coefficient_lines,
    distribution_input,
    estimate_page,
    notes_paragraphs,
    shape_line,
    share_and_confidence,
    stress_inputs,
    time_line,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.template import Template

KEY_RESULTS = {
    "answer": "Answer",
    "coefficient_1": "Coefficient of the first stress",
    "fitted_shape": "sigma or beta",
    "ttf_use": "Time to x failed in use",
    "ttf_use_lower": "   lower bound",
    "mttf_use": "Mean life in use",
    "p_shape": "Equal shape, p-value",
    "p_law": "Stress laws, p-value",
    "notes": "Notes",
}


def build() -> bytes:
    template = Template("Accelerated life test")
    page = Page(template, "Summary", "Life from an accelerated test", [34, 17, 17, 17, 31])
    cells = Page(template, "Cells", "Cells and distributions", stress_cells.WIDTHS)
    cells.section("Distributions, best first")
    cells.result_table(
        "=COMPARE_DISTRIBUTIONS(lives,stresses)",
        "ranking",
        3,
        RANKING_FORMATS,
        labels=RANKING,
    )
    stress_cells.cells_table(cells, "lives")
    appendix(template, "lives")
    estimate_page(template, "=ESTIMATE_LIFE(lives,distribution,stresses,confidence,x)")
    workings = workings_page(template, [26, 18, 18, 18, 18])
    in_use = probability.band(
        workings, "ESTIMATE_TTF(lives,{},distribution,stresses,confidence)", "use", BLACK
    )
    series = [*stress_cells.cell_series(workings, "lives"), *in_use]
    charts = (
        probability.probability_chart(workings, "Probability plot", series),
        stress_cells.stress_chart(workings),
    )
    data_pages(template, examples.accelerated_test(), "lives", is_ageing=False)
    page.opening(
        "Units failed at several levels of stress. What life follows for use, and do the laws "
        "hold?",
        "In use, {x%} have failed after {ttf_use:time}; at {confidence%} confidence, between "
        "{ttf_use_lower} and {ttf_use_upper} {time_unit$}.",
    )
    notes_paragraphs(page)
    page.section("Inputs")
    distribution_input(page, "the sheet Cells ranks three", FAMILIES)
    share_and_confidence(page)
    stress_inputs(page, 55)
    page.section("Results in use")
    page.header("", *BOUNDED)
    coefficient_lines(page)
    shape_line(page)
    time_line(page, EARLY, "ttf_x", "ttf_use")
    time_line(page, MEAN, "mttf", "mttf_use")
    stress_cells.check_lines(page, "lives")
    place(page, *charts, height=340)
    page.assumptions(
        "One mechanism acts in every cell and in use, with one shape, and the stresses act "
        "independently. Temperatures are in C. The plot shows the first 12 cells."
    )
    return template.close()

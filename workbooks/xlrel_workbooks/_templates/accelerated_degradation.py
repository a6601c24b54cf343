"""The template `accelerated-degradation`: from readings at several stresses to life in use."""

from xlrel_udfs._for_workbooks import FAMILIES
from xlrel_workbooks._toolkit import examples, probability, stress_cells
from xlrel_workbooks._toolkit.ageing import (
    lognormal_line,
    lognormal_remark,
    model_inputs,
    paths_chart,
)
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import place
from xlrel_workbooks._toolkit.estimates import (
    BOUNDED,
    EARLY,
    MEAN,
    coefficient_lines,
    criterion_line,
    distribution_input,
    estimate_page,
    notes_paragraphs,
    share_and_confidence,
    stress_inputs,
    time_line,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.styles import FIGURE
from xlrel_workbooks._toolkit.template import Template

KEY_RESULTS = {
    "answer": "Answer",
    "coefficient_1": "Coefficient of the first stress",
    "ttf_use": "Time to x failed in use",
    "ttf_use_lower": "   lower bound",
    "mttf_use": "Mean life in use",
    "p_shape": "Equal shape, p-value",
    "p_law": "Stress laws, p-value",
    "notes": "Notes",
}

_FORECASTS = 'OR(model="paths",model="mogp")'
# Right of the cells' points.
_PATHS_COLUMN = 60
_LIVES = "_xlfn.ANCHORARRAY(Lives!$A$3)"


def build() -> bytes:
    template = Template("Accelerated degradation")
    page = Page(template, "Summary", "Life from accelerated degradation", [34, 17, 17, 17, 31])
    cells = Page(template, "Cells", "The cells' forecast lives", stress_cells.WIDTHS)
    formula = (
        "=ESTIMATE_DEGRADATION(readings,threshold,model,relative,stresses,confidence,x,curve,"
        f'IF(OR({_FORECASTS},model="drift"),distribution,""))'
    )
    estimate_page(template, formula)
    _lives(template)
    workings = workings_page(template, [26, 18, 18, 18, 18])
    lognormal_remark(template)
    series = stress_cells.cell_series(workings, "unit_lives")
    place(
        cells,
        probability.probability_chart(workings, "Probability plot of the forecast lives", series),
        height=300,
    )
    stress_cells.cells_table(cells, "unit_lives")
    appendix(template, "readings")
    stress_chart, paths = (
        stress_cells.stress_chart(workings),
        paths_chart(workings, _PATHS_COLUMN, "stresses,curve,distribution"),
    )
    data_pages(
        template, examples.accelerated_ageing_test(), "readings", is_ageing=True, is_heated=True
    )
    page.opening(
        "Units drifted at several levels of stress. When will they reach the threshold in use?",
        "In use, {x%} reach the threshold after {ttf_use:time}; at {confidence%} confidence, "
        "between {ttf_use_lower} and {ttf_use_upper} {time_unit$}.{lognormal_remark$}",
    )
    criterion_line(page)
    notes_paragraphs(page, rows=4, lines=4)
    page.section("Inputs")
    model_inputs(page, 2, "drift")
    distribution_input(page, "of the lives", FAMILIES)
    page.template.idle(
        "distribution", f'NOT(OR({_FORECASTS},model="drift"))', "on the life under this model"
    )
    share_and_confidence(page)
    stress_inputs(page, 45)
    page.section("Results in use")
    page.header("", *BOUNDED)
    coefficient_lines(page)
    time_line(page, EARLY, "ttf_x", "ttf_use")
    lognormal_line(page, "   if drifts are lognormal", "lognormal_ttf_use")
    time_line(page, MEAN, "mttf", "mttf_use")
    stress_cells.check_lines(page, "unit_lives")
    place(page, paths, stress_chart, height=320)
    page.assumptions(
        "One mechanism acts in every cell and in use. Temperatures are in C. The checks and the "
        "medians rest on each unit's forecast life, from the model paths unless mogp is chosen."
    )
    return template.close()


def _lives(template: Template) -> None:
    page = Page(template, "Lives", "Each unit's forecast life", [18] * 5)
    page.keep_out_of_print()
    for column, width in enumerate(page.widths):
        page.sheet.set_column(
            column,
            column,
            width,
            template.format("text", align="left", num_format=FIGURE if column == 1 else "General"),
        )
    page.paragraph("ESTIMATE_LIFE reads this table as it is.")
    page.spill(
        f'=DEGRADATION_LIVES(readings,threshold,IF(model="mogp","mogp","paths"),relative,IF({_FORECASTS},curve,"auto"))',
        style="text",
    )
    template.define("unit_lives", _LIVES)

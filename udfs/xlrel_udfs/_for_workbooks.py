"""What `xlrel_workbooks` may use beside the public names. It is no promise to anybody else."""

from xlrel._for_cells import (
    BOLTZMANN,
    BOUNDS,
    CHECKS,
    CURVES,
    DISTRIBUTIONS,
    FAMILIES,
    HISTORY_COLOURS,
    HOURS_PER_YEAR,
    LAW_TABLE,
    LAWS,
    LTPD_RULES,
    MODELS,
    MOST_CHANNELS,
    MOST_HISTORY,
    MOST_LASERS,
    POOL_SCHEMES,
    RANKS,
    SCHEMES,
    STANDBY,
    THRESHOLD_METHODS,
    WIDEST_SHAPE,
    ZERO_CELSIUS,
    grids,
)
from xlrel_udfs import _excel as excel
from xlrel_udfs import _liv_report as liv_report
from xlrel_udfs import _review_tables as review_tables
from xlrel_udfs._appendix.labels import COEFFICIENT_LABELS
from xlrel_udfs._arguments import read_temperature
from xlrel_udfs._cells import (
    ERROR_NUMBERS,
    FAILURE_MARK,
    Cell,
    CellError,
    Grid,
    SettledGrid,
    as_cell,
    as_grid,
    as_text,
    broadcast,
    change_mark,
    kinds_in,
    shown,
    with_gaps_as_texts,
    wrong_value,
)
from xlrel_udfs._examples import EXAMPLE_TABLES
from xlrel_udfs._freezing import Frozen, FrozenRandomRate
from xlrel_udfs._memory import settled
from xlrel_udfs._numerals import number_in, reads_two_ways
from xlrel_udfs._progress import TRACKER
from xlrel_udfs._registry import FUNCTIONS, SheetFunction
from xlrel_udfs._tables import junctions
from xlrel_udfs._tables.ageing import reader as ageing_reader
from xlrel_udfs._tables.choices import NOT_READ, Choice, read_choices, with_choices
from xlrel_udfs._tables.heating import LAW as SELF_HEATING
from xlrel_udfs._tables.leftovers import FILE
from xlrel_udfs._tables.lives import reader as lives_reader
from xlrel_udfs._tables.parts import COLUMNS as PART_COLUMNS
from xlrel_udfs._tables.placing import places_among
from xlrel_udfs._tables.returns import AGES
from xlrel_udfs._tables.sweeps.parameters import SOURCE, Sweeps, readings_in
from xlrel_udfs._tables.sweeps.placing import place
from xlrel_udfs._tables.sweeps.reader import RawSweep, read_sweeps
from xlrel_udfs._tables.sweeps.signals import holds_sweeps
from xlrel_udfs._tables.table import read_columns, with_numbers
from xlrel_udfs._tables.timestamps import PLAUSIBLE_DAYS
from xlrel_udfs._tables.units import HOURS

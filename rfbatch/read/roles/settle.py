"""From a sheet's tables with a first meaning for each series, to their settled roles."""

from ..files.sheet import Sheet
from ..layout.tables import Table
from ..words.lexicon import Lexicon
from .marks import apply_marks
from .neighbours import RULES
from .rivals import choose_roles, find_borne_out, find_duty_included, find_signed_losses, find_time_average
from .topics import pass_over_antenna_ratings, topic_of


def settle_roles(tables: list[Table], sheet: Sheet, lexicon: Lexicon, mark: str) -> list[Table]:
    tables = apply_marks(tables, sheet, lexicon)
    for table in tables:
        for rule in RULES:
            rule(table)
        pass_over_antenna_ratings(table)
        table.topic = topic_of(table)
        if not table.topic:
            find_signed_losses(table, mark)
            choose_roles(table, mark, sheet.formulas)
            find_time_average(table, mark)
            find_borne_out(table, mark)
            find_duty_included(table)
    return tables

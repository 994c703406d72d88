"""Gathers what leaves the project: a survey's tables, and what made them."""

from datetime import UTC, datetime
from functools import cache

from gravlogger.analysis.changes import Epoch
from gravlogger.engine import books, result_tables
from gravlogger.engine.conflicts import merge_conflicts
from gravlogger.engine.results import Results
from gravlogger.files.exports.delivery import Delivery
from gravlogger.survey.table import Table


def delivery_of(results: Results, title: str) -> Delivery:
    """Valid as long as the results are."""

    @cache
    def table(name: str) -> Table:
        match name:
            case "field_book":
                return books.field_book(results)
            case "station_list":
                return books.station_list(results)
            case "advice":
                items = [*results.advice, *merge_conflicts(results)]
                return result_tables.advice(list({item.message: item for item in items}.values()))
        return results.table(name).public()

    now = datetime.now(UTC).replace(microsecond=0)
    return Delivery(title, now, results.settings, books.book_settings(results), table)


def epoch_of(results: Results) -> Epoch:
    values, relative_to = results.solution.stations, results.problem.relative_to
    return Epoch(results.ties, results.places, results.settings, values, relative_to)

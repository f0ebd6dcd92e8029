"""`steadytrack convert`."""

from pathlib import Path

from service.cli import reading
from service.cli.feed_options import Date, Format, Select, Site
from service.cli.reading import Column, Config, DayFirst, Decimal, Encoding, File, Output, Unit


def convert(
    file: File,
    output: Output = None,
    config: Config = None,
    format: Format = None,
    date: Date = None,
    site: Site = None,
    select: Select = None,
    column: Column = None,
    unit: Unit = None,
    day_first: DayFirst = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Write the rows that replay would send, as CSV in the API's names and units."""
    from service.replay import converting

    table = (column, unit, day_first, decimal, encoding)
    source = reading.source_of(file, config, (format, date, site, select), table)
    with reading.as_command():
        converting.convert(source, None if output == Path("-") else output)

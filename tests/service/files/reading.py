import io

from service.files import ReadOptions, read_table


def table(content, column=(), unit=(), format=None, **rest):
    data = content.encode() if isinstance(content, str) else content
    return read_table(io.BytesIO(data), ReadOptions.parse(column, unit, **rest), format)


def rows(content, **options):
    return list(table(content, **options))


def column_of(field, content, **options):
    return [row[field] for row in rows(content, **options)]

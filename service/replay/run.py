"""A replay from start to end."""

from contextlib import ExitStack, closing

from service.replay.filtering import filter_rows
from service.replay.job import Job, ReplayError
from service.replay.opening import explained, open_intake
from service.replay.paths import open_input, open_output
from service.replay.reading import read_file
from service.replay.report import Report
from service.replay.sending import Results
from service.replay.spool import Spool
from service.replay.writing import Writer


def run(job: Job) -> None:
    with explained(job.source), ExitStack() as stack:
        stream = stack.enter_context(open_input(job.source.file, job.output, job.plot))
        output = stack.enter_context(open_output(job.output))
        picture = stack.enter_context(open_output(job.plot)) if job.plot else None
        spool = stack.enter_context(closing(Spool()))
        # Rows and a bar cannot share a terminal, so one of them waits.
        streams = not job.smooth and (job.speed is not None or not output.isatty())
        report = Report(show_bar=not (streams and output.isatty()))
        results = Results(spool, report)

        def write_some() -> None:
            # A plot's track is known only at the end.
            if streams and results.columns and not spool.plots:
                writer.catch_up(results.columns)

        with report.bar:
            intake = stack.enter_context(open_intake(job.source, stream, report.say))
            config = read_file(intake, spool, report)
            others, cells = intake.others() if job.keep else ([], ())
            spool.keep(cells)
            writer = Writer(output, spool, others)
            filter_rows(job, intake, config, results, write_some)
        writer.catch_up(results.columns or [])
        if picture and (results.columns or report.statuses["clutter"]):
            from service.replay.plot import draw

            draw(spool, config, results.columns or ["x", "y"], intake.names, picture)
        report.summarise(spool.tracks)
        if report.statuses["invalid"] == spool.rows and (spool.rows or picture):
            raise ReplayError("No row could be filtered")

"""Put the spooled rows through a service: to their tracks, or if they have none, to a tracker."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import orjson

from service.replay import target
from service.replay.associating import Associator
from service.replay.intake import ONLY_TRACK, Intake
from service.replay.job import Job, ReplayError, counted
from service.replay.layout import Layout
from service.replay.pacing import Pace, batches
from service.replay.sending import Results, Sender, Steps
from service.replay.sensors import by_frame, has_height, of_sensors, sensors_of
from service.replay.smoothing import Smoother
from service.replay.spool import Pending, Spool
from service.schemas.limits import MAX_HISTORY
from steadytrack import Client

# These take about 7 KB each, and deleting one takes as long as filtering dozens of rows.
_TRACKS_KEPT = 30_000
_USUAL_HISTORY = 256
_ONLY_OF_TRACKERS = {"max_speed", "detection_probability", "clutter", "max_coast", "confirm"}
_ONLY_OF_TRACKS = {"model", "kernel", "algorithm", "weights", "initial", "max_future"}


def tracker_config(job: Job, intake: Intake, config: dict[str, Any]) -> dict[str, Any]:
    max_speed = job.source.top_speed() or intake.max_speed
    if max_speed is None:
        raise ReplayError("Detections need the targets' top speed in m/s: give --max-speed V")
    # What the user gave stays where there is nothing else for it, so that the service says why not.
    dropped = _ONLY_OF_TRACKS - (job.source.config.keys() if job.source.associate else set())
    return (
        {"ttl": None}
        | _without(of_sensors(config, intake.tracked), dropped)
        | {"max_speed": max_speed}
    )


def filter_rows(
    job: Job, intake: Intake, config: dict[str, Any], results: Results, written: Callable[[], None]
) -> None:
    """`written` is called after each batch."""
    spool, report = results.spool, results.report
    has_plots = bool(spool.plots) or job.source.associate
    for_tracker = tracker_config(job, intake, config) if has_plots else {}
    frames = by_frame(config)
    if len(frames) > 1:
        results.room_for.add("lat")
    if intake.tracked and any(map(has_height, sensors_of(config).values())):
        results.room_for.add("z")
    report.begin("Connecting" if job.url else "Starting a service", None)
    with ExitStack() as stack:
        url = stack.enter_context(target.service_url(job))
        client = stack.enter_context(Client(url, api_key=job.api_key))
        smoother = Smoother(job, client, spool) if job.smooth else None
        history = _history(job, config, spool)
        senders, associator = [], None
        if spool.tracks or not has_plots:
            for frame in frames:
                own = _without(frame, _ONLY_OF_TRACKERS if has_plots else set()) | history
                profile = stack.enter_context(target.temporary_profile(url, job.api_key, own))
                senders.append(Sender(job, client, results, profile))
            if job.url and not job.append:
                target.require_new_tracks(client, spool, job.prefix)
        if has_plots:
            name = job.prefix + str(job.source.config.get("id") or ONLY_TRACK)
            target.put_tracker(job, url, name, for_tracker | history)
            period = job.source.scan_period or intake.scan_period
            associator = Associator(job, client, results, name, period)
        # Finished tracks are deleted, or the temporary store would grow with the file.
        frees = job.url is None and (job.smooth or spool.tracks > _TRACKS_KEPT)

        def settle(steps: Steps, layout: Layout | None) -> None:
            results.store()
            progress = spool.advance(steps) if smoother or frees else []
            if smoother and layout:
                smoother.collect(progress, layout)
            if frees:
                target.delete_finished(client, progress, job.prefix)
            elif job.url:
                namer.name(track for _, seq, track in steps if seq)

        namer = target.Namer(client, intake.names, job.prefix)
        report.begin("Filtering", spool.sendable)
        for batch in batches(spool.in_time_order(), Pace(job.speed, report)):
            for sender, labelled in zip(senders, _labelled(batch, frames), strict=False):
                if labelled:
                    settle(sender.send(labelled), sender.layout)
            if associator and (plots := [row for row in batch if row.track is None]):
                settle(associator.send(plots), associator.layout)
            written()
        if associator:
            settle(associator.finish(), associator.layout)
            report.say(
                f"{counted(spool.plots, 'detection')} in {counted(associator.scans, 'scan')}."
            )
            if not period and associator.scans > max(spool.plots / 2, 100):
                report.say("If each detection has its own time, give --scan-period SECONDS.")


def _labelled(batch: list[Pending], frames: list[dict[str, Any]]) -> list[list[Pending]]:
    """The rows that name their tracks, for each frame."""
    rows = [row for row in batch if row.track is not None]
    if len(frames) == 1:
        return [rows]
    parts: list[list[Pending]] = [[], []]
    for row in rows:
        parts[str(orjson.loads(row.body).get("sensor")) in frames[1]["sensors"]].append(row)
    return parts


def _history(job: Job, config: dict[str, Any], spool: Spool) -> dict[str, int]:
    """Tracks that stay on a service keep the whole file, for the console and for exports."""
    given, whole = config.get("history"), min(spool.most_estimates, MAX_HISTORY)
    if job.smooth and not (isinstance(given, int) and given > whole):
        return {"history": whole}
    if "history" in config:
        return {}
    if job.url is None:
        return {"history": 0}
    return {"history": whole} if whole > _USUAL_HISTORY else {}


def _without(config: dict[str, Any], keys: set[str]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if key not in keys}

"""What a record of each category says about its target, in the API's units."""

from collections.abc import Callable

from service.feeds import sensors
from service.feeds.asterix import items, tables
from service.feeds.asterix.items import TURN, flag, pair, two_signed, two_unsigned, unsigned
from service.feeds.asterix.records import Record
from service.feeds.sensors import Kind
from service.feeds.units import NAUTICAL_MILE, speed_and_course

MONITOR = "from fixed monitors and test targets, which are not traffic"
COASTED = "predicted by the source, not measured"

# The radius in metres that holds 95% of ADS-B positions, by their NACp and the older NUCp.
_NAC_RADII = (0, 18520, 7408, 3704, 1852, 926, 556, 185, 93, 30, 10, 3, 0, 0, 0, 0)
_NUC_RADII = (0, 18520, 9260, 1852, 926, 463, 185, 93, 10, 3, 0, 0, 0, 0, 0, 0)
_68_IN_95 = 0.617
# What transponders send that were never given an address.
_NO_ADDRESS = (b"\0\0\0", b"\xff\xff\xff")


class Target:
    def __init__(self, kind: Kind, time: bytes | None, number: bytes | None, address: bytes | None):
        self.kind = kind
        self.time = items.time_of_day(time)
        # The top four bits are spare, but for a system track's.
        mask = 0xFFFF if kind is sensors.SYSTEM_TRACKS else 0xFFF
        self.number = (number[0] << 8 | number[1]) & mask if number else None
        self.address = address.hex().upper() if address and address not in _NO_ADDRESS else None
        self.call_sign: bytes | None = None
        self.geodetic: tuple[float, float] | None = None
        self.cartesian: tuple[float, float] | None = None
        self.polar: tuple[float, float] | None = None
        self.pressure_altitude: float | None = None
        self.height: float | None = None
        self.velocity: tuple[float, float] | None = None  # speed and course
        self.range_rate: float | None = None
        self.accuracy: float | None = None
        self.begins = self.ends = False
        self.set_aside: str | None = None


def _cat048(record: Record) -> Target:
    target = Target(sensors.AIR_RADAR, record.get("140"), record.get("161"), record.get("220"))
    target.call_sign = record.get("240")
    if item := record.get("040"):
        rho, theta = two_unsigned(item)
        target.polar = rho * (NAUTICAL_MILE / 256), theta * TURN
    elif item := record.get("042"):
        target.kind, target.cartesian = sensors.AIR_RADAR_XY, pair(item, NAUTICAL_MILE / 128)
        target.velocity = items.polar_velocity(item) if (item := record.get("200")) else None
    target.pressure_altitude = items.flight_level(record.get("090"))
    if item := record.get("110"):
        target.height = items.level(item, 14)
    if (item := record.get("120")) and (speed := tables.DOPPLER_048.parts(item).get("CAL")):
        is_doubtful = speed[0] & 0x80
        target.range_rate = None if is_doubtful else ((unsigned(speed) & 0x3FF) ^ 0x200) - 0x200
    if flag(record.get("170"), 1, 0x80):
        target.ends = True
    if descriptor := record.get("020"):
        extension = descriptor[1] if descriptor[0] & 1 else 0
        if descriptor[0] & 0x02 or extension & 0x80:
            target.set_aside = MONITOR
        elif not descriptor[0] & 0xE0:
            target.set_aside = COASTED
        elif extension & 0x40:
            target.set_aside = "beyond the 256 NM that a range can state"
    return target


def _cat010(record: Record) -> Target | None:
    if record.get("000", b"\1") != b"\1":
        return None
    target = Target(sensors.SURFACE, record.get("140"), record.get("161"), record.get("220"))
    target.call_sign = record.get("245", b"")[1:]
    if item := record.get("041"):
        target.geodetic = pair(item, 180 / 2**31)
    elif item := record.get("042"):
        target.cartesian = pair(item, 1.0)
    elif item := record.get("040"):
        rho, theta = two_unsigned(item)
        target.kind, target.polar = sensors.SURFACE_POLAR, (float(rho), theta * TURN)
    # Sources disagree on the unit of item 202, so the polar form goes first.
    if item := record.get("200"):
        target.velocity = items.polar_velocity(item)
    elif item := record.get("202"):
        target.velocity = speed_and_course(*pair(item, 0.25))
    if item := record.get("500"):
        target.accuracy = items.accuracy(item[0] / 4, item[1] / 4)
    target.ends = bool(flag(record.get("170"), 0, 0x40))
    if flag(record.get("020"), 1, 0x60):
        target.set_aside = MONITOR
    elif flag(record.get("170"), 0, 0x30):
        target.set_aside = COASTED
    return target


def _cat020(record: Record) -> Target:
    target = Target(
        sensors.MULTILATERATION, record.get("140"), record.get("161"), record.get("220")
    )
    target.call_sign = record.get("245", b"")[1:]
    if item := record.get("041"):
        target.geodetic = pair(item, 180 / 2**25)
    elif item := record.get("042"):
        target.cartesian = pair(item, 0.5)
    if item := record.get("202"):
        target.velocity = speed_and_course(*pair(item, 0.25))
    target.pressure_altitude = items.flight_level(record.get("090"))
    target.height = items.height(record.get("105") or record.get("110"))
    if (item := record.get("500")) and (stds := tables.ACCURACY_020.parts(item).get("SDP")):
        target.accuracy = items.accuracy(*(std / 4 for std in two_unsigned(stds)))
    target.ends = bool(flag(record.get("170"), 0, 0x40))
    if flag(record.get("020"), 1, 0x82):
        target.set_aside = MONITOR
    elif flag(record.get("170"), 0, 0x20):
        target.set_aside = COASTED
    return target


def _cat021(record: Record, time: bytes | None, radius: float, is_monitor: int) -> Target:
    target = Target(sensors.ADS_B, time, None, record.get("080"))
    target.call_sign = record.get("170")
    if item := record.get("131"):
        target.geodetic = pair(item, 180 / 2**30)
    elif item := record.get("130"):
        target.geodetic = pair(item, 180 / 2 ** (23 if len(item) == 6 else 25))
    if (item := record.get("160")) and not item[0] & 0x80:
        target.velocity = items.polar_velocity(item)
    target.pressure_altitude = items.level(item) if (item := record.get("145")) else None
    target.height = items.height(record.get("140"))
    target.accuracy = _68_IN_95 * radius or None
    target.set_aside = MONITOR if is_monitor else None
    return target


def _cat021_old(record: Record) -> Target:
    radius = _NUC_RADII[flag(record.get("090"), 1, 0x0F)]
    return _cat021(record, record.get("030"), radius, flag(record.get("040"), 0, 0x18))


def _cat021_new(record: Record) -> Target:
    descriptor, quality = record.get("040"), record.get("090", b"\0")
    # Only the transponders that send a NUCp leave out the first extension.
    radius = _NAC_RADII[quality[1] >> 1 & 15] if quality[1:] else _NUC_RADII[quality[0] >> 1 & 15]
    is_monitor = flag(descriptor, 0, 0x02) or flag(descriptor, 1, 0x10)
    target = _cat021(
        record, record.get("071") or record.get("073") or record.get("077"), radius, is_monitor
    )
    if target.address is None or flag(descriptor, 0, 0xE0) == 0x20:  # Two aircraft share it.
        target.address, target.number = None, unsigned(record.get("161", b"")) & 0xFFF or None
    return target


def _cat062(record: Record) -> Target:
    aircraft = tables.AIRCRAFT_062.parts(item) if (item := record.get("380")) else {}
    plan = tables.FLIGHT_PLAN_062.parts(item) if (item := record.get("390")) else {}
    status = record.get("080")
    target = Target(
        sensors.SYSTEM_TRACKS, record.get("070"), record.get("040"), aircraft.get("ADR")
    )
    target.call_sign = aircraft.get("ID") or record.get("245", b"")[1:] or plan.get("CS")
    if item := record.get("105"):
        target.geodetic = pair(item, 180 / 2**25)
    elif item := record.get("100"):
        target.cartesian = pair(item, 0.5)
    if item := record.get("185"):
        target.velocity = speed_and_course(*(part / 4 for part in two_signed(item)))
    if item := record.get("136"):
        target.pressure_altitude = items.level(item)
    elif item := record.get("135"):
        target.pressure_altitude = items.level(item, 15)
    target.height = items.height(record.get("130"))
    if (item := record.get("500")) and (stds := tables.ACCURACY_062.parts(item).get("APC")):
        target.accuracy = items.accuracy(*(std / 2 for std in two_unsigned(stds)))
    target.begins, target.ends = bool(flag(status, 1, 0x20)), bool(flag(status, 1, 0x40))
    target.set_aside = COASTED if flag(status, 3, 0x80) else None
    return target


READINGS: dict[object, Callable[[Record], Target | None]] = {
    tables.CAT010: _cat010,
    tables.CAT020: _cat020,
    tables.CAT021_0_23: _cat021_old,
    tables.CAT021_0_26: _cat021_old,
    tables.CAT021_2_2: _cat021_new,
    tables.CAT048: _cat048,
    tables.CAT062: _cat062,
}
"""By an edition's first table. None is a message about the sensor itself."""

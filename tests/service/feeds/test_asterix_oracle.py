"""Our tables and units against libasterix's, on random records of every edition that it knows."""

import math
import random

import pytest
from asterix import base, generated

from service.feeds.asterix import items, tables
from service.feeds.asterix.targets import READINGS
from tests.service.feeds.made import FOOT, NM, record

EDITIONS = [
    name for name in dir(generated) if name[:4] == "Cat_" and int(name[4:7]) in tables.EDITIONS
]
SPECIAL = {
    "Cat_021_0_23": tables.CAT021_0_23,
    "Cat_021_0_24": tables.CAT021_0_26,
    "Cat_021_0_25": tables.CAT021_0_26,
    "Cat_021_0_26": tables.CAT021_0_26,
    "Cat_021_2_1": tables.CAT021_2_1,
}
IN_SI = {"NM": NM, "NM/s": NM, "ft": FOOT, "FL": 100 * FOOT}


def random_item(item, rng):
    rule = item.cv_rule
    return random_bytes(getattr(rule, "cv_variation", None) or rule.cv_default_variation, rng)


def random_bytes(shape, rng):
    def chain(sizes, ends_with_data=False):
        parts = [bytearray(rng.randbytes(size)) for size in sizes]
        for part in parts:
            part[-1] |= 1
        parts[-1][-1] &= 0xFF if ends_with_data else 0xFE
        return b"".join(parts)

    if issubclass(shape, base.Extended):
        groups = shape.cv_items_list[: rng.randint(1, len(shape.cv_items_list))]
        sizes = [(sum(each[1] for each in group if each) + 1) // 8 for group in groups]
        return chain(sizes, ends_with_data=groups[-1][-1] is not None)
    if issubclass(shape, base.Repetitive):
        count, size = rng.randint(1, 3), (shape.cv_variation.cv_bit_size + 1) // 8
        return (
            bytes([count]) + rng.randbytes(count * size)
            if shape.cv_rep_bytes
            else chain([size] * count)
        )
    if issubclass(shape, base.Explicit):
        return bytes([size := rng.randint(1, 9)]) + rng.randbytes(size - 1)
    if issubclass(shape, base.Compound):
        return random_record(shape.cv_items_list, rng)
    return rng.randbytes(shape.cv_bit_size // 8)


def random_record(table, rng):
    known = [(number, item) for number, item in enumerate(table, 1) if item]
    chosen = rng.sample(known, rng.randint(1, len(known)))
    return record({number: random_item(item, rng) for number, item in chosen})


def both_readings(edition):
    spec, rng = getattr(generated, edition), random.Random(edition)
    layout = SPECIAL.get(edition) or tables.EDITIONS[spec.cv_category][0][0]
    table = [getattr(item, "cv_non_spare", None) for item in spec.cv_record.cv_items_list]
    body = b"".join(random_record(table, rng) for _ in range(60))
    theirs = spec.cv_uap.parse(base.Bits.from_bytes(body))
    assert len(theirs) == 60
    return layout, zip(layout.records(body), theirs, strict=True)


def value(item, *path):
    """In SI units, or None where it is absent."""
    for name in path:
        item = item and getattr(item, "variation", item).get_item(name)
    if item is None:
        return None
    content = item.variation.content
    if isinstance(content, base.ContentQuantity):
        return content.as_quantity() * IN_SI.get(content.cv_unit, 1)
    return content.as_string() if isinstance(content, base.ContentString) else item.as_uint()


def values(theirs, *choices):
    """The first that is present of choices such as "040 RHO THETA"."""
    for choice in choices:
        item, *names = choice.split()
        path = item.split("/")
        found = [value(theirs, *path, name) for name in names] or [value(theirs, *path)]
        if None not in found:
            return tuple(found) if names else found[0]
    return None


def course(east_and_north):
    if east_and_north:
        return math.hypot(*east_and_north), math.degrees(math.atan2(*east_and_north)) % 360
    return None


def level(theirs):
    """The early editions of CAT048 called it unsigned."""
    found = values(theirs, "090 V G FL")
    span = 4096 * 100 * FOOT
    return (found[2] + span / 2) % span - span / 2 if found and not any(found[:2]) else None


def expected(edition, theirs):
    def get(*choices):
        return values(theirs, *choices)

    def present(*names):
        return any(theirs.get_item(name) for name in names)

    category = edition[4:7]
    if category == "048":
        doppler = get("120/CAL D CAL")
        return {
            "time": get("140"),
            "number": get("161/TRN"),
            "address": get("220"),
            "polar": get("040 RHO THETA"),
            "cartesian": None if present("040") else get("042 X Y"),
            "pressure_altitude": level(theirs),
            "height": get("110/3DH"),
            "range_rate": doppler[1] if doppler and not doppler[0] else None,
            "ends": bool(get("170/TRE")),
            "is_aside": any([get("020/RAB"), get("020/TST"), get("020/ERR"), get("020/TYP") == 0]),
        }
    if category == "010":
        # libasterix gives item 202 a quarter of the unit that the specification and radars do.
        quarter = course(get("202 VX VY"))
        return {
            "time": get("140"),
            "number": get("161/TRK"),
            "address": get("220"),
            "geodetic": get("041 LAT LON"),
            "cartesian": None if present("041") else get("042 X Y"),
            "polar": None if present("041", "042") else get("040 RHO TH"),
            "velocity": get("200 GSP TRA") or (quarter and (4 * quarter[0], quarter[1])),
            "ends": bool(get("170/TRE")),
            "is_aside": any([get("020/RAB"), get("020/TST"), get("170/CST")]),
        }
    if category == "020":
        return {
            "time": get("140"),
            "number": get("161/TRN"),
            "address": get("220"),
            "geodetic": get("041 LAT LON"),
            "cartesian": None if present("041") else get("042 X Y"),
            "velocity": course(get("202 VX VY")),
            "pressure_altitude": level(theirs),
            "height": get("105", "110"),
            "accuracy": (stds := get("500/SDP X Y")) and items.accuracy(*stds),
            "ends": bool(get("170/TRE")),
            "is_aside": any([get("020/RAB"), get("020/TST"), get("170/CST")]),
        }
    if category == "062":
        return {
            "time": get("070"),
            "number": get("040"),
            "address": get("380/ADR"),
            "geodetic": get("105 LAT LON"),
            "cartesian": None if present("105") else get("100 X Y"),
            "velocity": course(get("185 VX VY")),
            "pressure_altitude": get("136", "135/CTB"),
            "height": get("130"),
            "accuracy": (stds := get("500/APC X Y")) and items.accuracy(*stds),
            "begins": bool(get("080/TSB")),
            "ends": bool(get("080/TSE")),
            "is_aside": bool(get("080/CST")),
        }
    is_old = edition[8] == "0"
    velocity = get("160 GS TA")
    is_exceeded = velocity and velocity[0] < 0 if is_old else get("160/RE")
    return {
        "time": get("030") if is_old else get("071", "073", "077"),
        "address": None if not is_old and get("040/ATP") == 1 else get("080"),
        "geodetic": get("130 LAT LON") if is_old else get("131 LAT LON", "130 LAT LON"),
        "velocity": None if is_exceeded else velocity,
        "pressure_altitude": get("145"),
        "height": get("140"),
        "is_aside": any([get("040/RAB"), get("040/TST")]),
    }


@pytest.mark.parametrize("edition", EDITIONS)
def test_records_split_and_read_as_libasterix_has_them(edition):
    layout, pairs = both_readings(edition)
    kept = [item[0] for item in layout.items if item and item[0][0] != "_"]
    reading = READINGS.get(tables.CAT021_2_2 if layout is tables.CAT021_2_1 else layout)
    for ours, theirs in pairs:
        present = {name: theirs.get_item(name) for name in kept}
        assert ours == {name: item.unparse().to_bytes() for name, item in present.items() if item}
        if reading is None:
            continue
        target = reading(ours | {"000": b"\1"})
        converted = {
            "address": target.address and int(target.address, 16),
            "is_aside": bool(target.set_aside),
        }
        for name, wanted in expected(edition, theirs).items():
            wanted = None if name == "time" and (wanted or 0) >= 86401 else wanted
            got = converted[name] if name in converted else getattr(target, name)
            assert got == pytest.approx(wanted, abs=1e-7), name


def test_call_signs_read_as_libasterix_writes_them():
    for text in ("DLH4AB  ", "N0123456", "ZYXW789 "):
        item = generated.Cat_048_1_32.cv_record.spec("240").create(text)
        assert items.call_sign(item.unparse().to_bytes()) == text

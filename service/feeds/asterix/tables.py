"""Each category's items, after EUROCONTROL's specifications.

An item is `number:size`. Sizes are in bytes; `+` is extended, `n*` is a count of parts of n bytes,
`?` states its own length, and `-` is spare. Only the items that give a row something are kept: the
others have `_` before their number, or no number.
"""

from service.feeds.asterix.records import Item, Layout, Measure, explicit, extended, repeated


def _layout(table: str, **named: Layout | Measure) -> Layout:
    return Layout(*(_item(entry, named) for entry in table.split()))


def _item(entry: str, named: dict[str, Layout | Measure]) -> Item:
    name, _, size = entry.rpartition(":")
    name = name or "_"
    if size == "-":
        return None
    if size.isdigit():
        return name, int(size)
    if size.endswith("+"):
        return name, extended(int(size[:-1] or 1))
    if size.endswith("*"):
        return name, repeated(int(size[:-1]))
    measure = explicit if size == "?" else named[size]
    return name, measure.measure if isinstance(measure, Layout) else measure


CAT010 = _layout("""
    010:2 000:1 020:+ 140:3 041:8 040:4 042:4   200:4 202:4 161:2 170:+ _060:2 220:3 245:7
    _250:8* _300:1 _090:2 _091:2 _270:+ _550:1 _310:1   500:4 _280:2* _131:1 _210:2 - _SP:? _RE:?
""")

ACCURACY_020 = _layout("_DOP:6 SDP:6 _SDH:2")
CAT020 = _layout(
    """
    010:2 020:+ 140:3 041:8 042:6 161:2 170:+   _070:2 202:4 090:2 _100:4 220:3 245:7 110:2
    105:2 _210:2 _300:1 _310:1 500:accuracy _400:1* _250:8*
    _230:2 _260:7 _030:+ _055:1 _050:2 _RE:? _SP:?
    """,
    accuracy=ACCURACY_020,
)

_WEATHER, _INTENT = _layout("2 2 2 1"), _layout("+ 15*")


def _cat021_old(position: int, last_two: str) -> Layout:
    return _layout(
        f"""
        010:2 040:2 030:3 130:{position} 080:3 140:2 090:2
        _210:1 _230:2 145:2 _150:2 _151:2 _152:2 _155:2
        _157:2 160:4 _165:+ 170:6 _095:1 _032:1 _200:1
        _020:1 _220:weather _146:2 _148:2 _110:intent {last_two}   - - - - - _RE:? _SP:?
        """,
        weather=_WEATHER,
        intent=_INTENT,
    )


def _cat021(surface: Measure) -> Layout:
    return _layout(
        """
        010:2 040:+ 161:2 _015:1 071:3 130:6 131:8   _072:3 _150:2 _151:2 080:3 073:3 _074:4 _075:3
        _076:4 140:2 090:+ _210:1 _070:2 _230:2 145:2
        _152:2 _200:1 _155:2 _157:2 160:4 _165:2 077:3
        170:6 _020:1 _220:weather _146:2 _148:2 _110:intent _016:1
        _008:1 _271:surface _132:1 _250:8* _260:7 _400:1 _295:ages   - - - - - _RE:? _SP:?
        """,
        weather=_WEATHER,
        intent=_INTENT,
        surface=surface,
        ages=_layout("1 " * 23),
    )


CAT021_0_23 = _cat021_old(6, "- -")
CAT021_0_26 = _cat021_old(8, "_070:2 _131:1")
CAT021_2_1 = _cat021(lambda data, at: at + 1 + (data[at] & 1))  # Its extension has no FX bit.
CAT021_2_2 = _cat021(extended())

CAT034 = _layout(
    """
    010:2 000:1 030:3 _020:1 041:2 _050:status _060:mode
    _070:2* _100:8 _110:1 120:8 _090:2 _RE:? _SP:?
    """,
    status=_layout("1 - - 1 1 2"),
    mode=_layout("1 - - 1 1 1"),
)

DOPPLER_048 = _layout("CAL:2 _RDS:6*")
CAT048 = _layout(
    """
    010:2 140:3 020:+ 040:4 _070:2 090:2 _130:plot   220:3 240:6 _250:8* 161:2 042:4 200:4 170:+
    _210:4 _030:+ _080:2 _100:4 110:2 120:doppler _230:2
    _260:7 _055:1 _050:2 _065:1 _060:2 _SP:? _RE:?
    """,
    plot=_layout("1 " * 7),
    doppler=DOPPLER_048,
)

AIRCRAFT_062 = _layout("ADR:3 ID:6 2 2 2 2 2   + 15* 2 2 7 2 2   2 2 2 2 1 8 1   6 2 1 8* 2 2 2")
FLIGHT_PLAN_062 = _layout("2 CS:7 4 1 4 1 4   4 3 2 2 4* 6 1   7 7 2 7")
ACCURACY_062 = _layout("APC:4 2 4 1 1 2 2   1")
CAT062 = _layout(
    """
    010:2 - _015:1 070:3 105:8 100:6 185:4   _210:2 _060:2 245:7 380:aircraft 040:2 080:+ _290:ages
    _200:1 _295:data_ages 136:2 130:2 135:2 _220:2 390:plan
    _270:+ _300:1 _110:mode_5 _120:2 _510:3+ 500:accuracy _340:measured   - - - - - _RE:? _SP:?
    """,
    aircraft=AIRCRAFT_062,
    ages=_layout("1 1 1 1 2 1 1   1 1 1"),
    data_ages=_layout("1 " * 31),
    plan=FLIGHT_PLAN_062,
    mode_5=_layout("1 4 6 2 2 1 1"),
    accuracy=ACCURACY_062,
    measured=_layout("2 4 2 2 2 1"),
)

Edition = tuple[Layout, ...]
"""Tables that differ too little to be told apart by a few blocks."""

EDITIONS: dict[int, tuple[Edition, ...]] = {
    10: ((CAT010,),),
    20: ((CAT020,),),
    21: ((CAT021_2_2, CAT021_2_1), (CAT021_0_23,), (CAT021_0_26,)),
    34: ((CAT034,),),
    48: ((CAT048,),),
    62: ((CAT062,),),
}

# Every category that has been published, read here or not.
_LOW = (*range(1, 5), *range(7, 12), *range(15, 27), *range(30, 35), 48, *range(61, 66))
CATEGORIES = frozenset((*_LOW, 150, 151, 152, 205, *range(238, 254)))

"""The headers that people give each field, in lower case and without punctuation."""

from service.files.fields import KINDS, RADAR
from service.files.units import squeezed

_CARRIERS = (
    "animal bird bus taxi cab car truck train tram bike boat drone uav unit asset tracker beacon "
    "buoy float collar robot agent person ped pedestrian player user driver rider storm entity"
)


def _of_axis(axis: str) -> str:
    stems = "point coord location vehicle poseposition poseposeposition fieldposeposition"
    return " ".join([*(stem + axis for stem in stems.split()), f"{axis}coord {axis}coordinate"])


# From most to least certain. A later group counts only where no usable column is in an earlier
# one, so `callsign` beside `icao24` is no rival.
_ALIASES: dict[str, tuple[str, ...]] = {
    "track": (
        "trackid trackno tracknum tracknumber targetid mmsi icao24 icao icaoaddress",
        "id",
        "target objectid vehicleid vesselid shipid aircraftid flightid deviceid tagid trajectoryid"
        " trajid hex hexident individuallocalidentifier ssvid sourcemmsi",
        "tripid imo taglocalidentifier individualid tn vehid vid vehicleref imei "
        + " ".join(f"{carrier}id" for carrier in _CARRIERS.split()),
        "callsign flight vessel vesselname ship shipname vehicle aircraft device tag object",
        "vehiclelabel vehiclenumber vehicleno devicename individual animal registration plate vin",
    ),
    "time": (
        "timestamp datetime basedatetime unixtime epochtime utctime timeofday tod",
        "t ts epoch utc seconds secs elapsed",
        "zeit uhrzeit zeitstempel hora heure tijd tmstmp tst secondselapsed recordedattime"
        " horodatage время 时间 時間 日時",
    ),
    # When the position was measured, where `time` is when it was logged.
    "fix_time": (
        "lastposupdate timeposition positiontime postime lastposition fixtime positiontimestamp"
        " locationtimestamp locationtimestampsince1970",
    ),
    "date": ("utcdate", "datum fecha дата 日期 日付"),
    "utc_offset": ("utcofst gmtoffset tzoffset timezoneoffset", "timezone tz timeoffset offset"),
    "fix": (
        "valid gpsvalid fixvalid validity",
        "fixtype fixmode fixquality fixstatus gpsfix gpsfixtype gpsquality gpsstatus",
        "status",
    ),
    "id": ("measurementid",),
    "sensor": ("sensorid sensorname", "source"),
    "name": ("vesselname shipname callsign", "flight vehiclelabel"),
    "range": ("rho slantrange rng", "distance dist r"),
    "bearing": ("azimuth theta az azi azim brg", "angle"),
    "elevation": ("elev el elevationangle",),
    "lat": (
        "latitude",
        "gpslat gpslatitude locationlat positionlat decimallatitude",
        "latitud latitudine breite breitengrad lattitude широта 纬度 緯度",
    ),
    "lon": (
        "longitude lng long",
        "gpslon gpslongitude locationlong positionlong decimallongitude",
        "longitud longitudine länge längengrad laenge longtitude долгота 经度 經度 経度",
    ),
    "point": (
        "position location coordinates coords latlon latlng latlong lonlat lnglat gps",
        "geometry geom thegeom wkt",
    ),
    "alt": (
        "altitude",
        "height geoaltitude altgeom gpsalt gpsaltitude ele elev elevation",
        "baroaltitude altbaro altgps altitudeabovesealevel heightaboveellipsoid heightabovemsl"
        " enhancedaltitude hmsl",
        "heightabovetakeoff fl flightlevel",
    ),
    "x": ("posx xpos positionx", "east easting", _of_axis("x")),
    "y": ("posy ypos positiony", "north northing", _of_axis("y")),
    "z": ("posz zpos positionz", "up height alt altitude", _of_axis("z")),
    "sensor_x": ("radarx platformx",),
    "sensor_y": ("radary platformy",),
    "sensor_z": ("radarz platformz",),
    "accuracy": (
        "horizontalaccuracy",
        "hacc haccuracy eph horizontalaccuracyestimate horizontalerror locationerrornumerical",
    ),
    "vertical_accuracy": ("altitudeaccuracy", "vacc vaccuracy epv"),
    "hdop": ("horizontaldilution",),
    "speed": ("groundspeed sog speedoverground", "velocity gs gndspd gspd spd hspeed vel"),
    "course": (
        "cog courseoverground truetrack trackangle groundtrack groundcourse",
        "track trk crs gcrs bearing direction",
        "heading hdg azimuth angle",
    ),
    "range_rate": ("radialvelocity radialspeed rdot", "doppler dopplerspeed dopplervelocity"),
}

_QUALIFIERS = (
    "gps gnss location loc position pos fix geo coords coordinates osd eobs ais adsb vehicle "
    "vessel ship aircraft drone device target current properties attributes data"
)
QUALIFIERS = frozenset(_QUALIFIERS.split())
"""Words before a name that do not change its meaning, as `home` and `max` do."""


def _ranks() -> dict[str, dict[str, int]]:
    aliases = dict(_ALIASES)
    for std in (std for kind in KINDS for std in kind.stds):
        stem = std.removesuffix("_std")
        # A lone `std` serves every axis of a position.
        shared = "" if std in RADAR.stds else "std"
        aliases[std] = (f"std{stem} sigma{stem} {stem}sigma", shared)
    ranks: dict[str, dict[str, int]] = {}
    for field, (first, *others) in aliases.items():
        for rank, group in enumerate((f"{squeezed(field)} {first}", *others)):
            for alias in group.split():
                ranks.setdefault(alias, {})[field] = rank
    return ranks


RANKS = _ranks()
"""For each alias, the fields that it may stand for, with its group's number."""

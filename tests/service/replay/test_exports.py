"""One journey under the headers of real programs gives the same rows, with no option."""

import csv
import gzip
import io

import pytest

from service.files import ReadOptions
from service.replay import paths
from service.replay.converting import convert
from service.replay.job import ReplayError, Source
from tests.service.files.journey import START, journey, written

# The number of targets, the header, and a row.
EXPORTS = {
    "Movebank": (
        2,
        "event-id,timestamp,location-long,location-lat,eobs:start-timestamp,ground-speed,heading,"
        "tag-local-identifier,individual-local-identifier,utm-easting,study-local-timestamp",
        "{n},{at:%F %T}.000,{lon},{lat},{at:%F %T},{speed},{course},7,b {target},5,{local:%F %T}",
    ),
    "Movebank, tags only": (
        2,
        "timestamp,location.long,location.lat,tag.local.identifier,individual.local.identifier",
        "{iso},{lon},{lat},{target},",
    ),
    "GPSLogger": (
        1,
        "time,lat,lon,elevation,accuracy,bearing,speed,satellites,provider,hdop,timestamp_ms,"
        "time_offset,distance,starttimestamp_ms",
        "{iso},{lat},{lon},400,5,{course},{speed},9,gps,,{ms},{local:%FT%T}+02:00,{n}0,171e10",
    ),
    "OpenSky's API": (
        2,
        "icao24,callsign,time_position,last_contact,longitude,latitude,baro_altitude,velocity,"
        "true_track,geo_altitude",
        "4068e{target},AB{target} ,{time},{time},{lon},{lat},900.1,{speed},{course},950.2",
    ),
    "readsb": (
        2,
        "timestamp,hex,flight,alt_baro,gs,track,lat,lon",
        "{time},abc12{target},AB{target},ground,{kn},{course:.0f},{lat},{lon}",
    ),
    "whole headings and no id": (1, "time,lat,lon,track", "{time},{lat},{lon},{course:.0f}"),
    "MarineCadastre": (
        2,
        "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,CallSign,Status,Length",
        "36700{target},{at:%FT%T},{lat},{lon},{kn},{course},511,SEA {target},IMO0,WD{target},0,20",
    ),
    "Danish AIS": (
        2,
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,ROT,SOG,COG,Heading,IMO,Callsign,ETA",
        "{at:%d/%m/%Y %T},Class A,21900{target},{lat},{lon},,{kn},{course},,Unknown,Unknown,",
    ),
    "Airdata": (
        1,
        "time(millisecond),datetime(utc),latitude,longitude,height_above_takeoff(feet),"
        "altitude_above_seaLevel(feet),speed(mph),distance(feet),max_speed(mph), pitch(degrees)",
        "{since:.0f}000,{at:%F %T},{lat},{lon},10,1300,{mph},{n},50,1",
    ),
    "DJI": (
        1,
        "sep=,\nCUSTOM.date [local],CUSTOM.updateTime [local],OSD.flyTime,OSD.flyTime [s],"
        "OSD.latitude,OSD.longitude,OSD.hSpeed [MPH],HOME.latitude,HOME.longitude",
        "{at:%m/%d/%Y},{at:%I:%M:%S}.00 AM,0m 1s,{since},{lat},{lon},{mph},47.3,-8.2",
    ),
    "EdgeTX": (
        1,
        "Date,Time,RSSI(dB),GPS,GSpd(kmh),Hdg(°),Alt(m),Sats",
        "{at:%F},{at:%T}.000,-60,{lat} {lon},{kmh},{course},30,9",
    ),
    "Columbus": (
        1,
        "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,HEIGHT,SPEED,HEADING,FIX MODE,VALID,VOX",
        "{n}\0\0,T,{at:%y%m%d,%H%M%S},{lat}N,{west}W,5\0\0,{kmh}\0,{course}\0,3D,SPS ,\0\0",
    ),
    "NMEA's fields": (
        1,
        "utc,status,lat,lat_dir,lon,lon_dir,speed,course,date",
        "{at:%H%M%S}.00,A,{dmlat},N,{dmlon},W,{kn},{course},{at:%d%m%y}",
    ),
    "Sensor Logger": (
        1,
        "time,seconds_elapsed,bearingAccuracy,speedAccuracy,verticalAccuracy,horizontalAccuracy,"
        "speed,bearing,altitude,longitude,latitude",
        "{ms}000000,{since},5,1,3,4,{speed},{course},400,{lon},{lat}",
    ),
    "SensorLog": (
        1,
        "loggingTime(txt),locationTimestamp_since1970(s),locationLatitude(WGS84),"
        "locationLongitude(WGS84),locationSpeed(m/s),locationCourse(°)",
        "{local:%FT%T}.700+02:00,{time},{lat},{lon},{speed},{course}",
    ),
    "location history": (1, "timestampMs,latitudeE7,longitudeE7", "{ms},{e7lat},{e7lon}"),
    "Traccar": (
        2,
        "id,protocol,deviceid,servertime,devicetime,fixtime,valid,latitude,longitude,speed,course",
        "{n},h02,{target},{local:%F %H:%M}:00,{at:%F %T},{at:%F %T},1,{lat},{lon},{kn},{course}",
    ),
    "GTFS Realtime": (
        2,
        "id,vehicle.trip.trip_id,vehicle.trip.start_time,vehicle.trip.start_date,"
        "vehicle.position.latitude,vehicle.position.longitude,vehicle.position.bearing,"
        "vehicle.position.speed,vehicle.timestamp,vehicle.vehicle.id",
        "e{n}x,t{target},09:00:00,20240314,{lat},{lon},{course},{speed},{time},{target}",
    ),
    "a bus archive": (
        2,
        "trip_id,route_id,vehicle_id,stop_id,time_received,latitude,longitude",
        "t{target},B63,{target},{step},{at:%F %T},{lat},{lon}",
    ),
    "an id of its own kind": (2, "Seal ID,Time,Lat,Long", "s{target},{iso},{lat},{lon}"),
    "well-known text": (2, "fid,device,created_at,geom", "{n},d{target},{iso},POINT ({lon} {lat})"),
    "a pair in brackets": (1, "time,Location", '{iso},"({lat}, {lon})"'),
    "a column for each part of the time": (
        1,
        "Year,Month,Day,Hour,Minute,Second,Latitude,Longitude",
        "{at.year},{at.month},{at.day},{at.hour},{at.minute},{at.second},{lat},{lon}",
    ),
    "a zone in the header": (1, "Time (UTC+02:00),Lat,Lon", "{local:%F %T},{lat},{lon}"),
    "an offset in hours": (1, "local_time,utc_offset,lat,lon", "{local:%F %T},2,{lat},{lon}"),
    "UTC beside local": (
        1,
        "LOCAL DATE,LOCAL TIME,UTC DATE,UTC TIME,LATITUDE,LONGITUDE",
        "{local:%Y/%m/%d,%T},{at:%Y/%m/%d,%T},{lat},{lon}",
    ),
    "a stated order": (1, "Date (mm/dd/yyyy),Time,Lat,Lon", "{at:%m/%d/%Y,%T},{lat},{lon}"),
    "a clock under any name": (2, "uid,date,hour,lat,lon", "{target},{at:%F,%T},{lat},{lon}"),
    "a zone's name in the header": (1, "Time (CEST),Lat,Lon", "{local:%F %T},{lat},{lon}"),
    "ArcGIS": (1, "OBJECTID,DateTime,Latitude,Longitude", "{n},{iso},{lat},{lon}"),
    "ArcGIS, with names": (2, "OBJECTID,Vessel,Time,Lat,Lon", "{n},v{target},{iso},{lat},{lon}"),
    "a make called device": (2, "device,uid,time,lat,lon", "iPhone,u{target},{iso},{lat},{lon}"),
    "ForeFlight": (
        1,
        "Pilot,Start Latitude,Start Longitude,End Latitude,End Longitude,Start Time,End Time\n"
        ",47.3,-8.2,47.4,-8.1,1710410370000,1710410470000\n"
        "Timestamp,Latitude,Longitude,Altitude,Course,Speed,Bank,Pitch",
        "{time},{lat},{lon},{feet},{course},{kn},0,0",
    ),
    "RTKLIB": (
        1,
        "% program : RTKPOST\n%  UTC       latitude(deg) longitude(deg)  height(m)   Q  ns",
        "{at:%Y/%m/%d %T}.000   {lat}  {lon}  50.1  1  9",
    ),
    "OwnTracks": (2, "", '{{"tid": "a{target}", "lat": {lat}, "lon": {lon}, "tst": {time}}}'),
    "nested JSON": (
        2,
        "",
        '{{"device": {{"id": "a{target}"}}, "timestamp": "{iso}", '
        '"coords": {{"latitude": {lat}, "longitude": {lon}, "speed": {speed}}}}}',
    ),
    "Russian": (1, "Время;Широта;Долгота", "{at:%d.%m.%Y %T};{lat};{lon}"),
    "German": (1, "Datum;Uhrzeit;Breite;Länge", "{at:%d.%m.%Y;%T};{lat};{lon}"),
}


@pytest.fixture
def converted(tmp_path, capsys):
    def run(content, column=(), unit=(), **rest):
        source, output = tmp_path / "in", tmp_path / "out.csv"
        source.write_bytes(content.encode() if isinstance(content, str) else content)
        convert(Source(source, table=ReadOptions.parse(column, unit), **rest), output)
        return list(csv.DictReader(io.StringIO(output.read_text()))), capsys.readouterr().err

    return run


@pytest.mark.parametrize(("targets", "header", "template"), EXPORTS.values(), ids=EXPORTS)
def test_an_export_needs_no_option(converted, targets, header, template):
    moments = journey(targets)
    rows, _ = converted(written(header, template, moments))
    assert (
        len({(row["track"], each.target) for row, each in zip(rows, moments, strict=True)})
        == targets
    )
    assert len({row["track"] for row in rows}) == targets
    expected = ["time", "lat", "lon"]
    expected += ["speed"] * any(f"{{{name}}}" in template for name in ("speed", "kn", "kmh", "mph"))
    expected += ["course"] * ("{course" in template)
    for name in expected:
        tolerance = 0.5 if name == "course" else 1e-4 if name == "speed" else 1e-6
        truth = [getattr(each, name) for each in moments]
        assert [float(row[name]) for row in rows] == pytest.approx(truth, abs=tolerance), name


@pytest.mark.parametrize(
    ("targets", "header", "template", "cure"),
    [
        (1, "time,lat,lon", "{time},{e7lat},{e7lon}", "--unit lat=e7"),
        (1, "time,lat,lon", "{time},151.{n},{lat}", "--column lat=lon"),
        (2, "id,time,lat,lon", "{n},{time},{lat},{lon}", "--associate"),
        (2, "who,time,lat,lon", "w{target},{time},{lat},{lon}", "--column track=who"),
        (1, "time,timestamp,lat,lon", "{n}00,{time},{lat},{lon}", "--column time=timestamp"),
        (1, "time,lat,lon,speed", "{since:.0f}000,{lat},{lon},{speed}", "--unit time=ms"),
        (1, "time,X,Y", "{time},{lon},{lat}", "--column lon=X --column lat=Y"),
    ],
)
def test_doubt_is_a_question(converted, targets, header, template, cure):
    with pytest.raises(ReplayError, match=cure):
        converted(written(header, template, journey(targets)))


@pytest.mark.parametrize(
    ("header", "template", "tracks"),
    [
        ("track,time,lat,lon", "{target}5,{time},{lat},{lon}", 3),
        ("track,callsign,time,lat,lon", "1{target}0,same,{time},{lat},{lon}", 3),
        ("id,device_id,time,lat,lon", "{target},{step},{time},{lat},{lon}", 3),
        ("id,time,lat,lon", "{n},5,{lat},{lon}", 90),
        ("id,vehicle_id,time,lat,lon", "{step},{target},{time},{lat},{lon}", 3),
    ],
)
def test_ids_that_only_resemble_something_else_stay_ids(converted, header, template, tracks):
    rows, _ = converted(written(header, template, journey(3)))
    assert len({row["track"] for row in rows}) == tracks


def test_a_slow_target_in_metres_is_not_taken_for_degrees(converted):
    content = "time,x,y\n" + "".join(f"{n},{0.02 * n:.6f},{3 + 0.01 * n:.6f}\n" for n in range(30))
    assert converted(content)[0][1] == {"track": "track", "time": "1.0", "x": "0.02", "y": "3.01"}


def test_a_speed_that_the_positions_do_not_bear_out_is_left_out(converted):
    rows, said = converted(
        written("time,lat,lon,speed,heading", "{time},{lat},{lon},9{n},7", journey())
    )
    assert list(rows[0]) == ["track", "time", "lat", "lon"]
    assert "Column speed is not used" in said


def test_a_given_sensor_gets_its_speed_in_the_unit_that_agrees(converted):
    sensor = {"type": "geodetic", "std": [2, 2], "velocity_std": 1}
    content = written("time,lat,lon,speed", "{time},{lat},{lon},{kmh}", journey())
    rows, said = converted(content, config={"sensor": sensor})
    assert float(rows[0]["speed"]) == pytest.approx(20)
    assert "km/h" in said
    assert (
        "speed" not in converted(content, config={"sensor": sensor | {"velocity_std": None}})[0][0]
    )


@pytest.mark.parametrize(
    ("header", "template", "has_course"),
    [
        ("track,time,lat,lon", "21{target},{time},{lat},{lon}", False),
        ("track,time,lat,lon", "ship {target},{time},{lat},{lon}", False),
        ("hex,track,time,lat,lon", "abc12{target},{course:.0f},{time},{lat},{lon}", True),
    ],
)
def test_the_ids_of_detections_are_not_their_courses(converted, header, template, has_course):
    sensor = {"type": "geodetic", "std": [2, 2], "velocity_std": 1}
    content = written(header, template, journey(2))
    rows, _ = converted(content, config={"sensor": sensor}, associate=True, max_speed=30)
    assert ("course" in rows[0]) == has_course


def test_a_transponders_altitude_is_in_feet(converted):
    content = written("time,icao24,lat,lon,altitude", "{time},abc,{lat},{lon},{feet}", journey())
    assert float(converted(content)[0][0]["alt"]) == pytest.approx(914.4)
    assert float(converted(content, unit=["alt=m"])[0][0]["alt"]) == 3000


def test_gzip_is_unpacked_within_a_limit(converted, monkeypatch):
    packed = gzip.compress(("time,x\n" + f"{START},1\n" * 5000).encode())
    assert len(converted(packed)[0]) == 5000
    with pytest.raises(ReplayError, match="cut short"):
        converted(packed[:-20])
    monkeypatch.setattr(paths, "_ALWAYS_UNPACKED", 1000)
    with pytest.raises(ReplayError, match="unpack it first"):
        converted(packed)

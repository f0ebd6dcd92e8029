"""`listen` as a process, between real sockets and a real service."""

import os
import pty
import re
import signal
import socket
import subprocess
import uuid
from contextlib import closing

import pytest

from service.listen.outbox import Outbox, Route
from steadytrack import Client
from tests.service.feeds import made
from tests.service.feeds.made import NOON, radar_turns
from tests.support.processes import COMMAND, environment, eventually, free_port

DATE = ("--date", "2024-03-09")
GROUP = "239.255.77.13"


class Listening:
    def __init__(self, folder, source, url, *flags, stdin=subprocess.DEVNULL):
        self._log = folder / f"{uuid.uuid4().hex}.log"
        with self._log.open("wb") as log:
            command = [*COMMAND, "listen", source, "--url", url, *flags]
            self.process = subprocess.Popen(command, stdin=stdin, stderr=log, env=environment())

    @property
    def log(self):
        return self._log.read_text()

    def says(self, pattern):
        return eventually(lambda: re.search(pattern, self.log), 60)

    @property
    def port(self):
        return int(self.says(r"Listening on udp://\S+:(\d+)")[1])

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(60)


@pytest.fixture
def listen(tmp_path):
    started = []

    def start(*arguments, **options):
        started.append(Listening(tmp_path, *arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.stop(signal.SIGKILL)


@pytest.fixture
def sender():
    with socket.socket(type=socket.SOCK_DGRAM) as opened:
        yield opened


@pytest.fixture
def prefix():
    return f"{uuid.uuid4().hex[:8]}:"


def tracks(server, prefix):
    with Client(server.url) as client:
        return {each["id"].removeprefix(prefix): each for each in client.tracks(prefix=prefix)}


def applied(server, prefix):
    return sum((each["estimate"] or {}).get("seq", 0) for each in tracks(server, prefix).values())


def piped(data, url, *flags):
    command = [*COMMAND, "listen", "-", "--url", url, *flags]
    run = subprocess.run(command, input=data, capture_output=True, env=environment(), timeout=120)
    return run.returncode, run.stderr.decode()


def test_udp_and_tcp_end_with_replays_tracks_though_service_and_source_restart(
    start_server, listen, sender, tmp_path
):
    server, blocks = start_server(), list(radar_turns(30))
    with socket.create_server(("127.0.0.1", 0)) as source:
        source.settimeout(60)
        address = f"tcp://127.0.0.1:{source.getsockname()[1]}"
        by_tcp = listen(address, server.url, "--prefix", "tcp:", *DATE)
        by_udp = listen("udp://127.0.0.1:0", server.url, "--prefix", "udp:", *DATE)

        def send(part):
            with source.accept()[0] as connection:
                connection.sendall(b"".join(part))
            for each in part:
                sender.sendto(each, ("127.0.0.1", by_udp.port))

        send(blocks[:60])
        eventually(lambda: applied(server, "") == 100)
        send(blocks[60:90])
        server.kill()
        send(blocks[90:120])
        for each in (by_tcp, by_udp):
            each.says("The service is away")
        server.start()
        send(blocks[120:])
        eventually(lambda: applied(server, "") == 300)
    assert (by_tcp.stop(), by_udp.stop(signal.SIGINT)) == (0, 0)

    (recording := tmp_path / "radar.ast").write_bytes(b"".join(blocks))
    replay = [*COMMAND, "replay", recording, "--url", server.url, "--prefix", "file:", *DATE]
    subprocess.run(replay, check=True, capture_output=True, env=environment(), timeout=120)

    def outcome(prefix):
        found = tracks(server, prefix).items()
        return {id: (each["meta"], each["estimate"] | {"track": id}) for id, each in found}

    assert outcome("udp:") == outcome("tcp:") == outcome("file:")
    assert [meta["name"] for _, (meta, _) in sorted(outcome("udp:").items())] == [
        f"TEST{index}" for index in range(5)
    ]
    assert tracks(server, "udp:")["A00000"]["config"]["ttl"] == 300
    assert "150 read, 150 sent, 0 queued, 0 dropped" in by_udp.log
    assert server.http.get("/v1/profiles").json()["profiles"] == []


def test_a_full_queue_drops_the_oldest_and_says_so(start_server, listen, sender):
    server = start_server()
    server.stop()
    listening = listen("udp://127.0.0.1:0", server.url, "--queue", "10")
    listening.says("The service is away")
    lines = "".join(made.gga(NOON + at) + made.rmc(NOON + at) for at in range(50))
    sender.sendto(lines.encode(), ("127.0.0.1", listening.port))
    listening.says("The queue is full")
    server.start()
    eventually(lambda: applied(server, "") == 10)
    assert tracks(server, "")["gps"]["estimate"]["time"] == NOON + 49
    assert listening.stop() == 0
    assert "50 read, 10 sent, 0 queued, 40 dropped" in listening.log


def test_the_queue_is_bounded_for_scans_too_and_the_busiest_route_pays():
    outbox, quiet, busy = Outbox(100), Route({}), Route({}, "radar")
    outbox.add(quiet, [{"time": 0}])
    outbox.add(busy, [{"time": at, "detections": [{}] * 10} for at in range(30)])
    outbox.trim()
    assert (outbox.rows, outbox.dropped) == (91, 210)
    assert [outbox.take(0).items[0]["time"] for _ in range(2)] == [0, 21]


def test_plots_go_to_a_tracker_and_labelled_rows_beside_them_to_their_tracks(server, prefix):
    labelled = made.block(48, made.plot(NOON + 47, number=900))
    data = b"".join(radar_turns(12, labelled=False)) + labelled
    code, log = piped(data, server.url, "--prefix", prefix, *DATE)
    assert code == 0, log
    found = tracks(server, prefix)
    assert found.pop("900")["estimate"]["seq"] == 1
    assert [round(each["estimate"]["geo"]["speed"], -1) for each in found.values()] == [150] * 5


def test_a_name_that_comes_after_the_last_position_is_given(server, listen, sender, prefix):
    listening = listen("udp://127.0.0.1:0", server.url, "--prefix", prefix, "--ttl", "99")
    sender.sendto(made.ais(235000009).encode(), ("127.0.0.1", listening.port))
    eventually(lambda: applied(server, prefix))
    for line in made.ais_lines(type=5, mmsi=235000009, shipname="LATECOMER"):
        sender.sendto(line.encode(), ("127.0.0.1", listening.port))
    track = eventually(lambda: (each := tracks(server, prefix)["235000009"]).get("meta") and each)
    assert (track["meta"], track["config"]["ttl"]) == ({"name": "LATECOMER"}, 99)


@pytest.mark.parametrize(
    "text",
    [
        "track,time,x,y\ncart,0,1,2\ncart,soon,1,2\ncart,1970-01-01T00:00:01Z,2,2\n",
        '{"track": "cart", "time": 0, "x": 1, "y": 2}\n{"x"\n'
        '{"track": "cart", "time": 1, "x": 2, "y": null}',
    ],
)
def test_rows_may_come_as_csv_or_ndjson(server, prefix, text):
    config = '{"sensor": {"type": "position", "std": [0.5, 0.5]}}'
    code, log = piped(text.encode(), server.url, "--prefix", prefix, "--config", config)
    assert (code, applied(server, prefix)) == (0, 2)
    assert "2 read, 2 sent, 0 queued, 0 dropped, 1 set aside" in log


@pytest.mark.parametrize("interface", ["127.0.0.1", socket.if_indextoname(1)])
def test_a_multicast_group_is_joined(server, listen, sender, prefix, interface):
    loopback = socket.inet_aton("127.0.0.1")
    with closing(socket.socket(type=socket.SOCK_DGRAM)) as probe:
        try:
            sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, loopback)
            sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
            probe.bind((GROUP, 0))
            probe.setsockopt(
                socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(GROUP) + loopback
            )
            probe.settimeout(2)
            sender.sendto(b"?", probe.getsockname())
            probe.recv(1)
        except OSError as error:
            pytest.skip(f"no multicast on loopback here: {error}")
    listening = listen(f"udp://{GROUP}:0", server.url, "--prefix", prefix, "--interface", interface)
    sender.sendto(made.block(62, made.system_track(9, 44)), (GROUP, listening.port))
    eventually(lambda: "44" in tracks(server, prefix))


def test_a_terminal_shows_the_counts_live(server, sender, prefix):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "listen", "-", "--url", server.url, "--prefix", prefix]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=theirs, env=environment()
    ) as process:
        os.close(theirs)
        process.stdin.write(made.sbs(3, NOON, lat=1, lon=2).encode())
        process.stdin.flush()
        shown = bytearray()
        eventually(lambda: shown.extend(os.read(ours, 4096)) or b"\r\x1b[K1 read, 1 sent" in shown)
    os.close(ours)
    assert process.returncode == 0


def test_what_cannot_work_ends_with_its_cause(server):
    fix = made.rmc(NOON).encode()
    code, log = piped(fix, server.url, "--config", '{"histroy": 5}')
    assert (code, "--config: " in log, "histroy" in log) == (1, True, True)
    code, log = piped(b"GET / HTTP/1.1\r\n" * 5, server.url)
    assert (code, "80 bytes in no format that is read" in log) == (1, True)


def test_a_source_that_cannot_be_opened_is_named(listen, sender):
    sender.bind(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{free_port()}"
    causes = {
        "127.0.0.1:8600": "expected udp://HOST:PORT, tcp://HOST:PORT or -",
        f"udp://127.0.0.1:{sender.getsockname()[1]}": "Address already in use",
    }
    for source, cause in causes.items():
        listening = listen(source, url)
        assert listening.process.wait(60) == 1
        assert cause in listening.log


def test_a_signal_stops_it_with_the_service_away_and_it_says_what_is_lost(listen, sender):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        listening = listen("udp://127.0.0.1:0", f"http://127.0.0.1:{closed.getsockname()[1]}")
        sender.sendto(made.ais().encode(), ("127.0.0.1", listening.port))
        assert listening.stop() == 0
    assert (
        "Dropped from the queue, since the service did not take them in time: 1." in listening.log
    )

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests.service.trackers.harbour import new_tracker, push, scan, scans
from tests.support.api import open_socket, receive, send, seqs, statuses


@pytest.fixture
def name(server):
    return new_tracker(server)


def stream(server, name, query=""):
    return open_socket(server, f"/v1/trackers/{name}/stream?{query}")


def test_frames_are_answered_in_order_and_once(server, name):
    with stream(server, name) as sender, stream(server, name, "detections=true") as listener:
        for frame in (scan(0), scans(range(1, 8)), {"time": 8}, scan(7), scan(8)):
            send(sender, frame)
        first, array, refused, repeated, last = receive(sender, 5)
        assert seqs([first, *array, repeated, last]) == [*range(1, 9), 8, 9]
        assert statuses([refused, repeated, last]) == ["invalid", "duplicate", "applied"]
        posted = push(server, name, scan(9))
        assert receive(sender) == posted
        heard = receive(listener, 10)
    assert [len(answer.pop("detections")) for answer in heard] == [4] * 10
    assert heard == [first, *array, last, posted]


def test_others_scans_come_before_the_answer_to_ones_own(server, name):
    with stream(server, name) as socket:
        for second in range(0, 20, 2):
            push(server, name, scan(second))
            send(socket, scan(second + 1))
            assert seqs(receive(socket, 2)) == [second + 1, second + 2]


def test_after_replays_what_is_kept_and_announces_the_rest(server, name):
    answers = [push(server, name, each) for each in scans(range(40))]
    with stream(server, name, "after=37") as socket:
        assert receive(socket, 3) == answers[37:]
    with stream(server, name, "after=2") as socket:
        assert receive(socket) == {"status": "gap", "tracker": name, "after": 2, "next": 9}
        assert receive(socket, 32) == answers[8:]
    with stream(server, name, "after=100") as socket:
        assert receive(socket) == {"status": "gap", "tracker": name, "after": 100, "next": 41}
        assert push(server, name, scan(40)) == receive(socket)


def test_deleting_the_tracker_closes_its_sockets_and_refuses_new_ones(server, name):
    with stream(server, name) as socket:
        server.http.delete(f"/v1/trackers/{name}")
        with pytest.raises(ConnectionClosed) as closed:
            receive(socket)
    assert closed.value.rcvd.code == 4404
    with pytest.raises(InvalidStatus) as refused:
        stream(server, name)
    assert refused.value.response.status_code == 404

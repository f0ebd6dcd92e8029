"""A loopback relay in front of a test's own store, to add TLS or delay, or to lose a reply."""

import asyncio
import contextlib
import threading


class Relay:
    def __init__(self, port, tls=None, round_trip=0.0):
        self.target = port  # of new connections, as with a name that is pointed elsewhere
        self._round_trip = round_trip
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._marker = None
        self.replies_to_lose = 0
        starting = asyncio.start_server(self._relay, "127.0.0.1", 0, ssl=tls)
        self._server = self._loop.run_until_complete(starting)
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = threading.Thread(target=self._loop.run_forever)
        self._thread.start()

    def lose_replies(self, marker, count):
        """Commands that hold `marker` run, and the connection breaks before their reply."""
        self._marker, self.replies_to_lose = marker, count

    def close(self):
        """Leaves nothing open: its ResourceWarning would fail whichever test next collects."""

        async def stop():
            self._loop.remove_reader(self._server.sockets[0].fileno())
            self._closing.set()
            while others := asyncio.all_tasks() - {asyncio.current_task()}:
                await asyncio.wait(others)
            self._server.close()

        asyncio.run_coroutine_threadsafe(stop(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _relay(self, client_reader, client):
        with contextlib.ExitStack() as ends, contextlib.suppress(OSError):
            ends.callback(client.transport.abort)
            store_reader, store = await asyncio.open_connection("127.0.0.1", self.target)
            ends.callback(store.transport.abort)
            await self._pass_on(client_reader, client, store_reader, store)

    async def _pass_on(self, client_reader, client, store_reader, store):
        await asyncio.sleep(3 * self._round_trip)  # as TCP's and TLS's handshakes take
        doomed = False

        async def requests():
            nonlocal doomed
            while data := await client_reader.read(1 << 20):
                if self.replies_to_lose and self._marker in data:
                    self.replies_to_lose -= 1
                    doomed = True
                store.write(data)

        async def replies():
            while (data := await store_reader.read(1 << 20)) and not doomed:
                await asyncio.sleep(self._round_trip)
                client.write(data)

        async def until_broken(direction):
            with contextlib.suppress(OSError):
                await direction()

        waits = (until_broken(requests), until_broken(replies), self._closing.wait())
        tasks = list(map(asyncio.create_task, waits))
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()

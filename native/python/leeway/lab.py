"""A running companion, from a program: state, goals, tasks, events and stop."""

import contextlib
import json
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self
from urllib.parse import urlsplit

from .errors import InputError
from .values import Record, dumps

Place = Mapping[str, float] | Sequence[float]
"""`x`, `y` and perhaps `heading` and `wait`, by name or in that order."""

BEAT = 0.1
"""Seconds."""
PATIENCE = 30.0
"""The seconds that an answer may take."""
KEPT = 10_000
"""So many events wait to be read, and so many ends of tasks are remembered."""
ENDS = ("done", "failed", "cancelled")


def _place(place: Place) -> dict[str, float]:
    if isinstance(place, Mapping):
        return dict(place)
    if not 2 <= len(place) <= 4:
        raise InputError("stops", f"{place} is no place", "Give x and y, and perhaps a heading.")
    return dict(zip(("x", "y", "heading", "wait"), place, strict=False))


class Lab:
    """A connection to a lab's companion, to give its robots tasks and follow them.

    The `link` is what `leeway serve --lab` printed. It needs the package `websockets`. Use it in a
    `with` statement: if it has started the robots, they stop when it closes or its process ends.
    A place is `x`, `y` and perhaps `heading` and the seconds to `wait`, by name or in that order.
    """

    def __init__(self, link: str) -> None:
        from websockets.exceptions import InvalidStatus, InvalidURI
        from websockets.sync.client import connect

        address, self._closing = urlsplit(link), contextlib.ExitStack()
        url = f"ws://{address.netloc}/api/v1?{address.query}"
        try:
            self._socket = self._closing.enter_context(connect(url, proxy=None, max_size=None))
        except (InvalidStatus, InvalidURI) as error:
            cure = "Give the whole link that the companion printed; its token is new at each start."
            raise InputError("link", "the companion did not take it", cure) from error
        self._changed = threading.Condition()
        self._state: Record | None = None
        self._answers: dict[int, dict[str, Any]] = {}
        self._events: deque[Record] = deque(maxlen=KEPT)
        self._ends: dict[int, Record] = {}
        self._open: set[int] = set()
        self._count = 0
        self._lost: str | None = None
        threading.Thread(target=self._listen, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the connection. If it has started the robots, they stop."""
        self._closing.close()

    def _listen(self) -> None:
        from websockets.exceptions import ConnectionClosed

        beaten = 0.0
        try:
            while True:
                if time.monotonic() - beaten >= BEAT:
                    beaten = time.monotonic()
                    self._socket.send('{"type": "beat"}')
                with contextlib.suppress(TimeoutError):
                    self._take(json.loads(self._socket.recv(BEAT), object_hook=Record))
        except ConnectionClosed as error:
            with self._changed:
                self._lost = f"The companion's connection has closed: {error}"
                self._changed.notify_all()

    def _take(self, message: dict[str, Any]) -> None:
        with self._changed:
            kind = message.pop("type")
            task: Any = message.get("task")
            if kind == "state":
                self._state = Record(message)
            elif kind == "event":
                event = Record({"robot": None, "task": None, **message})
                self._events.append(event)
                ended = [task] if event["event"] in ENDS else []
                for each in [*self._open] if event["event"] == "stopped" else ended:
                    self._open.discard(each)
                    self._ends[each] = event
                if event["event"] == "queued":
                    self._open.add(task)
                while len(self._ends) > KEPT:
                    del self._ends[next(iter(self._ends))]
            elif kind in ("answer", "refused"):
                self._answers[message["id"]] = message
                if task is not None:
                    # Each shift numbers its tasks anew.
                    self._ends.pop(task, None)
                    self._open.add(task)
            self._changed.notify_all()

    def _until(self, holds: Callable[[], object], timeout: float | None) -> None:
        with self._changed:
            if not self._changed.wait_for(lambda: holds() or self._lost, timeout):
                raise TimeoutError(f"Nothing came within {timeout} s.")
            if not holds():
                raise ConnectionError(self._lost)

    def _ask(self, kind: str, **fields: object) -> Any:
        with self._changed:
            if self._lost:
                raise ConnectionError(self._lost)
            self._count += 1
            number = self._count
        self._socket.send(dumps({"type": kind, "id": number, **fields}))
        self._until(lambda: number in self._answers, PATIENCE)
        answer = self._answers.pop(number)
        if "cure" in answer:
            raise InputError(answer["field"], answer["message"], answer["cure"])
        return answer["task"]

    def state(self) -> Record:
        """Waits for the next report: each robot's pose under `station`, and tasks under `work`."""
        last = self._state
        self._until(lambda: self._state is not last, PATIENCE)
        return Record(self._state or {})

    def start(self) -> None:
        """Sets the robots to work. They stand until they get tasks."""
        self._ask("start")

    def stop(self) -> None:
        """Stops every robot, and cancels every task."""
        self._ask("stop")

    def task(self, *stops: Place, robot: str | None = None, patrol: bool = False) -> int:
        """Queues a visit to these places in order, and gives the number of that task.

        It is for one `robot`, or else for whichever can do it soonest. A `patrol` repeats.
        """
        return int(self._ask("task", stops=[*map(_place, stops)], robot=robot, patrol=patrol))

    def goal(self, robot: str, place: Place) -> int:
        """Sends a robot to a place at once, and gives the number of that task."""
        return int(self._ask("goal", robot=robot, goal=_place(place)))

    def cancel(self, task: int) -> None:
        """Cancels the task with this number."""
        self._ask("cancel", task=task)

    def hurry(self, task: int) -> None:
        """Moves a task to the head of the queue."""
        self._ask("hurry", task=task)

    def join(self, robot: str) -> None:
        """Takes a robot back to work, after a fault or after it has left."""
        self._ask("join", robot=robot)

    def leave(self, robot: str, gone: bool = False) -> None:
        """Takes a robot off work. Unless it is `gone` from the floor, the others keep clear."""
        self._ask("leave", robot=robot, gone=gone)

    def people(self, places: Iterable[Sequence[float]]) -> None:
        """Gives the x and y of each person whom a tracker sees. Call it 5 to 50 times a second."""
        self._ask("people", people=[*places])

    def wait(self, task: int, timeout: float | None = None) -> Record:
        """Waits for a task to end, and gives the event: `done`, `failed`, `cancelled` or `stopped`.

        Raises `TimeoutError` after `timeout` seconds.
        """
        self._until(lambda: task in self._ends, timeout)
        return self._ends[task]

    def events(self, timeout: float | None = None) -> Iterator[Record]:
        """Yields each event since it connected, once. It ends after `timeout` seconds with none."""
        with contextlib.suppress(TimeoutError):
            while True:
                self._until(lambda: self._events, timeout)
                yield self._events.popleft()

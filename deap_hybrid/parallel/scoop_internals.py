"""The only module that imports SCOOP. It relies on private parts of the pinned version.

SCOOP's broker hands out the tasks, and its controller runs them in each worker. What is changed
here: the broker listens on loopback and the workers not at all, and a task counts as lost when its
worker's connection has closed, not when it takes long.
"""

import logging
import pickle
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import scoop
import zmq
from scoop import _control, _types, futures, shared, utils
from scoop._comm.scoopzmq import ZMQCommunicator
from scoop.broker import brokerzmq as protocol
from scoop.broker.structs import BrokerInfo

from deap_hybrid.core.errors import WorkerError

LOOPBACK = "127.0.0.1"
LOCAL_HOSTS: list[str] = utils.localHostnames

_ORIGIN = b"origin"
_ROOT_PARENT = (-1, 0)
_PREPARATION = "preparation"
#: A message that a worker reads and ignores.
_PROBE = [protocol.STATUS_ANS, pickle.dumps(None), protocol.STATUS_GIVEN]

# A new broker would reset logging, and so silence every logger of the user's program.
_SILENT = logging.Logger("broker", logging.CRITICAL)
_SILENT.addHandler(logging.NullHandler())
protocol.utils = SimpleNamespace(initLogging=lambda *args, **kwargs: _SILENT)


class _Broker(protocol.Broker):
    def __init__(self, preparation: bytes) -> None:
        super().__init__("inproc://tasks", "inproc://unused")
        self.context.linger = 0
        self.task_socket.router_mandatory = False  # or one dead worker would end the broker
        self.task_socket.ipv6 = False
        self.task_socket.bind(f"tcp://{LOOPBACK}:*")
        self.port = int(self.task_socket.last_endpoint.rpartition(b":")[2])
        # Shared variables that are set before a worker joins reach it exactly once.
        name, value = pickle.dumps(_PREPARATION), pickle.dumps(preparation)
        self.shared_variables[pickle.dumps(_ORIGIN)][name] = value
        #: For each worker found dead, the numbers of the tasks that it held.
        self.deaths: deque[list[int]] = deque()

    def serve(self) -> None:
        try:
            with suppress(zmq.ContextTerminated):
                self.run()
        finally:
            for socket in (self.task_socket, self.info_socket, self.cluster_socket):
                socket.close(linger=0)

    def workers(self) -> set[bytes]:
        return {*self.available_workers.copy(), *self.assigned_tasks.copy()}

    def pruneAssignedTasks(self) -> None:
        for worker in self.workers():
            if not self._is_connected(worker):
                held = self.assigned_tasks.pop(worker, ())
                with suppress(ValueError):
                    self.available_workers.remove(worker)
                self.deaths.append([int(number) for number in held])

    def _is_connected(self, worker: bytes) -> bool:
        self.task_socket.router_mandatory = True
        try:
            self.task_socket.send_multipart([worker, *_PROBE])
        except zmq.ZMQError as error:
            if error.errno != zmq.EHOSTUNREACH:
                raise
            return False
        finally:
            self.task_socket.router_mandatory = False
        return True


class Exchange:
    """A broker in a thread, and an origin that gives it numbered tasks but never takes one."""

    def __init__(self, preparation: bytes) -> None:
        vars(scoop).setdefault("worker", _ORIGIN)  # a future cannot be made without it
        self._broker = _Broker(preparation)
        self.port, self.deaths = self._broker.port, self._broker.deaths
        self._socket = self._broker.context.socket(zmq.DEALER)
        self._socket.identity, self._socket.hwm = _ORIGIN, 0
        self._socket.connect("inproc://tasks")
        self._thread = threading.Thread(target=self._broker.serve, name="broker", daemon=True)
        self._thread.start()

    def workers(self) -> set[str]:
        """The names of those that have asked for work, and have not been found dead."""
        return {name.decode() for name in self._broker.workers()}

    def send(self, number: int, function: Callable[[Any], Any], item: Any) -> None:
        future = _types.Future(_ROOT_PARENT, function, item)
        _control.delFuture(future)
        future.id = (_ORIGIN, number)
        self._socket.send_multipart([protocol.TASK, b"%d" % number, pickle.dumps(future)])

    def receive(self, seconds: float) -> dict[int, Any]:
        """The next result, by its number, if one comes in time. If not, look for dead workers."""
        if not self._socket.poll(int(1000 * seconds)):
            if not self._thread.is_alive():
                raise WorkerError("SCOOP's broker has stopped.")
            self._socket.send_multipart([protocol.STATUS_REQ, b""])
            return {}
        kind, content, *_ = self._socket.recv_multipart()
        if kind != protocol.REPLY:
            return {}
        future = pickle.loads(content)
        return {future.id[1]: future.result()}

    def close(self) -> None:
        self._socket.close()
        self._broker.context.term()
        self._thread.join()


class _NeverBound(zmq.Socket[bytes]):
    def bind(self, addr: str) -> Any:
        pass


class _BrokerOnly(ZMQCommunicator):
    """A worker's connection that opens no port of its own, and says everything to the broker."""

    def __init__(self, name: str) -> None:
        self._name = name.encode()
        super().__init__()

    def createZMQSocket(self, kind: int) -> Any:
        if kind == zmq.ROUTER:
            return _NeverBound(self.ZMQcontext, kind)
        scoop.worker = self._name  # in place of a random port number, which two could share
        return super().createZMQSocket(kind)

    def _addBroker(self, broker: BrokerInfo) -> None:
        self.socket.connect(f"tcp://{broker.hostname}:{broker.task_port}")
        self.broker_set.add(broker)

    def _poll(self, timeout: int) -> Any:
        return self.socket.poll(timeout)

    def addPeer(self, peer: bytes) -> None:
        pass

    def sendResult(self, future: Any) -> None:
        future.callable = future.args = None
        self.socket.send_multipart([protocol.REPLY, pickle.dumps(future), _ORIGIN])
        self.socket.send_multipart([protocol.STATUS_DONE, b"%d" % future.id[1]])

    def _reportFutures(self) -> None:
        """No heartbeats: their thread would share a socket that is not safe to share."""


def work(name: str, port: int, prepare: Callable[[bytes], object]) -> None:
    """Be a worker of the `Exchange` on this port, for as long as the process lives."""
    scoop.IS_RUNNING, scoop.IS_ORIGIN, scoop.SIZE = True, False, 2
    scoop.MAIN_MODULE, scoop.logger = __file__, _SILENT
    scoop.BROKER = BrokerInfo(LOOPBACK, port, None, LOOPBACK)
    _types.Communicator = lambda: _BrokerOnly(name)
    _control.execQueue = _types.FutureQueue()
    prepare(shared.elements[_ORIGIN].pop(_PREPARATION))
    futures._startup(None)


def launched_size() -> int | None:
    """How many processes ``python -m scoop`` has started, if this is the script that it runs.

    None in one of its tasks, and while a worker imports the script.
    """
    if scoop.IS_RUNNING and getattr(_control.current, "parentId", None) == _ROOT_PARENT:
        return int(scoop.SIZE or utils.getCPUcount())
    return None


def script_outcome() -> Callable[[], BaseException | None]:
    """A function that will tell, once the launched script has ended, what it raised."""
    script = _control.current
    return lambda: script.exceptionValue


def hand_out(function: Callable[[Any], Any], item: Any) -> Any:
    """Give a task to the workers of ``python -m scoop``, and return its future."""
    future = futures.submit(function, item)
    _control.execQueue.flush()
    return future


def wait_briefly(future: Any, seconds: float) -> bool:
    """Whether a future is done. SCOOP's own waiting would send a slow task out again."""
    queue = _control.execQueue
    if not future.isDone and queue.socket._poll(int(1000 * seconds)):
        queue.updateQueue()
        queue.flush()  # tasks that came back because the script once asked for work
    return bool(future.isDone)


def forget(future: Any) -> None:
    future._delete()

"""The filter of one configuration, for any number of tracks."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from filters.config import checks
from filters.config.checks import ConfigError
from filters.config.options import Adaptive, Initial, Kernel, Model, PaperRadar, Sensor
from filters.motion import models
from filters.numeric.jit import Array, Indices
from filters.packed.constants import OVERRIDES_HEAD, ROW_VALUES, SensorKind
from filters.packed.estimate import Layout, Reason, Status
from filters.sensors.matrices import count_axes, measuring_of, observation_matrix
from filters.sensors.polar import fill_polar
from filters.tracking import batch, packing
from filters.tracking.resuming import Format1, Standing, resume

_NO_NUMBERS, _NO_INDICES = np.empty(0), np.empty(0, np.int64)


class TrackFilter:
    """Holds no track's state: each track has a memory, a vector that `advance` changes.

    A measurement row is [time, sensor index, values(m), std(m), sensor_x, sensor_y, sensor_z],
    with NaN for what is absent. An estimate is a row whose columns `layout` names.
    """

    def __init__(
        self,
        model: Model,
        sensors: Sequence[Sensor] = (),
        *,
        algorithm: str = "1b",
        kernel: Kernel = Adaptive(),  # noqa: B008 (it is frozen)
        per_component: bool = False,
        initial: Initial | None = None,
    ) -> None:
        derivatives = models.derivatives(model)
        if not sensors and not isinstance(model, PaperRadar):
            raise ConfigError("sensor", "got none, expected one: only paper_radar has its own")
        dynamics = models.dynamics_of(model, count_axes(sensors, derivatives) if derivatives else 0)
        if isinstance(model, PaperRadar):
            sensors = sensors or [models.paper_sensor(model)]
            initial = initial or models.paper_initial(model)
        self._dynamics, self._algorithm, self._kernel = dynamics, algorithm, kernel
        self._sensors = []
        for index, sensor in enumerate(sensors):
            with checks.blaming(index):
                self._sensors.append(measuring_of(sensor, dynamics))
        packing.check_combination(dynamics, self._sensors, algorithm, kernel, per_component)
        if initial is None and not derivatives:
            raise ConfigError("initial", "got none, expected a state and its covariance")

        self.labels = dynamics.labels
        self.axes = dynamics.axes
        self.adaptive = isinstance(kernel, Adaptive)
        self.patience = kernel.patience if isinstance(kernel, Adaptive) else 0.0
        self.automatic = dynamics.process_noise is None
        self.timed = bool(derivatives)
        self.on_earth = self._sensors[0].on_earth
        self.sensor_sizes = tuple(len(sensor.H) for sensor in self._sensors)
        self.measured = max(self.sensor_sizes)
        has_velocity = any(sensor.velocity_std for sensor in self._sensors)
        has_extras = has_velocity or any(sensor.alt_std for sensor in self._sensors)
        self.row_size = 5 + 2 * self.measured + 2 * has_extras
        self.extra_columns = slice(5 + 2 * self.measured, self.row_size)
        self.layout = Layout(
            len(self.labels),
            self.measured,
            per_component=per_component,
            on_earth=self.on_earth,
            velocity=has_velocity,
        )
        step_seconds = model.T if isinstance(model, PaperRadar) else 1.0
        self.constants, self.memory_size = packing.pack(
            dynamics, self._sensors, algorithm, kernel, initial, step_seconds, self.layout
        )

        self._format_1 = Format1(
            len(self.labels),
            self.measured,
            automatic=self.automatic,
            adaptive=self.adaptive,
            on_earth=self.on_earth,
        )
        self.format_1_size = self._format_1.size

    def blank_memory(self) -> Array:
        """The memory of a track that has had no measurement."""
        return np.zeros(self.memory_size)

    def upgraded(self, old: Array) -> Array:
        """Today's memory for one of stored format 1, which has `format_1_size` numbers."""
        memory = self.blank_memory()
        if standing := self._format_1.standing(np.array(old, np.float64)):
            resume(self.constants, memory, *standing)
        return memory

    def memory_at(
        self, estimate: Array, origin: tuple[float, float] | None = None, *, settled: bool = True
    ) -> Array:
        """A memory that goes on from an estimate. On the Earth, x and y count from `origin`."""
        memory, layout, frame = self.blank_memory(), self.layout, _NO_NUMBERS
        belief = np.array(estimate[layout.state.start : layout.cholesky.stop], np.float64)
        if self.on_earth:
            place = estimate[layout.geo][:2].tolist()
            belief[:2], frame = 0, np.radians([*place, 0, *(origin or place)])
        time, noise = np.nan_to_num(estimate[[layout.time, layout.process_noise]]).tolist()
        standing = Standing(belief[None], np.ones(1), frame, time, process_noise=noise)
        resume(self.constants, memory, *standing._replace(settled=settled))
        return memory

    def origin_of(self, memory: Array) -> tuple[float, float] | None:
        """On the Earth, the latitude and longitude from which a track's x and y count."""
        lat, lon = np.degrees(memory[-2:]).tolist() if self.on_earth else (0.0, 0.0)
        return (lat, lon) if self.on_earth else None

    def set_aside(self, rows: Array, estimates: Array) -> Indices:
        """For each row that `advance` took, the `Reason` why all or part of it was not used."""
        values = rows[:, ROW_VALUES : ROW_VALUES + self.measured]
        reasons = np.zeros(len(rows), np.int64)
        if self.measured == 3 and self.timed:
            unused = np.isnan(estimates[:, self.layout.innovation.stop - 1])
            reasons[unused & (values[:, 2] == 0)] = Reason.NO_ALTITUDE
        coasted = estimates[:, self.layout.status] == Status.COASTED
        if coasted.any():
            reasons[coasted & ~np.isnan(values[:, :2]).any(axis=1)] = Reason.STALE
            reasons[coasted & self.on_earth & ~values[:, :2].any(axis=1)] = Reason.NO_FIX
        return reasons

    def advance(
        self,
        memories: Array,
        owners: Indices,
        rows: Array,
        matrices: Mapping[int, Array] | None = None,
        snapshot_after: Indices | None = None,
    ) -> tuple[Array, Array]:
        """Apply each row to memories[owner], in order, and return the estimates and snapshots.

        `matrices` holds results of `step_matrices` by row. A snapshot is the owner's memory just
        after one of the rows in `snapshot_after`, which ascend. A row that fails changes nothing.
        """
        if memories.shape[1:] != (self.memory_size,) or rows.shape != (len(owners), self.row_size):
            wanted = f"[tracks, {self.memory_size}] and [{len(owners)}, {self.row_size}]"
            raise ValueError(f"got memories {memories.shape}, rows {rows.shape}; expected {wanted}")
        if not batch.can_index(self.constants, len(memories), owners, rows):
            wanted = f"{len(memories)} memories and {len(self.sensor_sizes)} sensors"
            raise IndexError(f"got an owner or a sensor index outside the {wanted}")
        after = _NO_INDICES if snapshot_after is None else snapshot_after
        estimates = np.empty((len(rows), self.layout.size))
        snapshots = np.empty((len(after), self.memory_size))
        packed, ends = join_matrices(matrices, len(rows))
        batch.advance(
            self.constants, memories, owners, rows, packed, ends, after, estimates, snapshots
        )
        return estimates, snapshots

    def polar(self, estimates: Array, rows: Array) -> Array:
        """[N, 2]: each estimate's range and bearing from its row's radar; NaN for other sensors."""
        if estimates.shape != (len(rows), self.layout.size) or rows.shape[1:] != (self.row_size,):
            wanted = f"[N, {self.layout.size}] and [N, {self.row_size}]"
            raise ValueError(
                f"got estimates {estimates.shape}, rows {rows.shape}; expected {wanted}"
            )
        polar = np.empty((len(rows), 2))
        fill_polar(
            self.constants, np.ascontiguousarray(estimates), np.ascontiguousarray(rows), polar
        )
        return polar

    def step_matrices(
        self,
        sensor: int,
        *,
        control: ArrayLike | None = None,
        F: ArrayLike | None = None,
        G: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
    ) -> Array:
        """Check and pack what one step has of its own, for `advance`."""
        for name, given in {"control": control, "F": F, "G": G, "Q": Q}.items():
            if given is not None and self.timed:
                raise ConfigError(
                    name, "got it for a model that steps by time, expected a linear one"
                )
        parts = [*self._own_motion(control, F, G, Q), *self._own_measuring(sensor, H, R)]
        head, at = np.zeros(OVERRIDES_HEAD), OVERRIDES_HEAD
        for index, part in enumerate(parts):
            head[index], at = (at if len(part) else 0), at + len(part)
        return np.concatenate([head, *parts])

    def _own_motion(
        self,
        control: ArrayLike | None,
        F: ArrayLike | None,
        G: ArrayLike | None,
        Q: ArrayLike | None,
    ) -> tuple[Array, Array, Array]:
        n, usual = len(self.labels), self._dynamics
        transition = _NO_NUMBERS if F is None else checks.array("F", F, n, n)
        noise = shift = _NO_NUMBERS
        if Q is not None:
            G = usual.G if G is None else models.noise_input("G", G, n)
            noise = models.square_noise("Q", G, checks.covariance_factor("Q", Q, G.shape[1]))
        elif G is not None:
            noise = models.square_noise("G", checks.array("G", G, *usual.G.shape), usual.chol_Q)
        if control is not None:
            if usual.B is None:
                raise ConfigError("control", "got it for a model without B, expected model.B")
            shift = usual.B @ checks.array("control", control, usual.B.shape[1])
        return transition.ravel(), noise.ravel(), shift

    def _own_measuring(
        self, sensor: int, H: ArrayLike | None, R: ArrayLike | None
    ) -> tuple[Array, Array]:
        n, m, size = len(self.labels), self.measured, self.sensor_sizes[sensor]
        if self._sensors[sensor].kind != SensorKind.LINEAR and not (H is None and R is None):
            reason = "got it for a radar or geodetic sensor, expected std"
            raise ConfigError("R" if H is None else "H", reason)
        observation = noise = _NO_NUMBERS
        if H is not None:
            H = observation_matrix("H", H, n, size)
            if len(H) < size and R is None:
                raise ConfigError("H", f"got {len(H)} rows, expected {size}, or an R of that size")
            observation, size = packing.padded(H, m, n), len(H)
        if R is not None:
            chol_R = checks.covariance_factor("R", R, size)
            packing.check_invertible("R", chol_R, self._algorithm, self._kernel)
            noise = packing.padded(chol_R, m, m)
        return observation, noise


def join_matrices(matrices: Mapping[int, Array] | None, count: int) -> tuple[Array, Indices]:
    """All steps' own matrices end to end: row i's lie between ends[i] and ends[i + 1]."""
    if not matrices:
        return _NO_NUMBERS, _NO_INDICES
    own = [matrices.get(index, _NO_NUMBERS) for index in range(count)]
    return np.concatenate([_NO_NUMBERS, *own]), np.cumsum([0, *map(len, own)], dtype=np.int64)

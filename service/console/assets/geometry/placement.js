// Reads geometry out of estimates. A placement has:
//   frame               "local" (positions are [x, y]) or "earth" (positions are [lat, lon])
//   position(estimate)  where the target is
//   altitude(estimate)  how high it is, or null
//   plot(estimate)      where it was measured, or null
//   radars(estimate)    where its radars stand
//   velocity(estimate)  [east, north], or null
//   spread(estimate)    [east row, north row] of a factor of the position's covariance

import { EarthMap, MEAN_RADIUS, RADIANS } from "./earth.js";

const given = (...values) => values.every((value) => typeof value === "number");

export const sensorsOf = (config) =>
  config.sensors ? Object.values(config.sensors) : [config.sensor].filter(Boolean);

export const sensorNamed = (config, name) =>
  config.sensors ? (config.sensors[name] ?? sensorsOf(config)[0]) : config.sensor;

/** Null for a model whose state does not say where the target is. */
export function placementOf(config, { labels, geo }) {
  if (config.model.type === "paper_radar") return paperPlacement(config);
  if (geo) return earthPlacement(config, labels);
  return labels.includes("x") ? localPlacement(config, labels) : null;
}

/** Places a tracker's detections, which have a measurement's fields and no estimate. */
export function detectionPlacement(config) {
  const onEarth = sensorsOf(config).some(({ type, site }) => type === "geodetic" || site);
  return (onEarth ? earthPlacement : localPlacement)(config, ["x", "y"]);
}

/** A track with no y lies along the x axis. */
function motion(labels) {
  const [x, y, z, vx, vy] = ["x", "y", "z", "vx", "vy"].map((label) => labels.indexOf(label));
  return {
    position: ({ state }) => [state[x], state[y] ?? 0],
    altitude: ({ state, measurement }) => state[z] ?? measurement?.alt ?? null,
    velocity: ({ state }) => (vx < 0 ? null : [state[vx], state[vy] ?? 0]),
    spread: ({ cholesky }) => [cholesky[x], cholesky[y] ?? cholesky[x].map(() => 0)],
  };
}

function localPlacement(config, labels) {
  const radarOf = (sensor, measurement) =>
    ["x", "y", "z"].map((axis, i) => measurement?.[`sensor_${axis}`] ?? sensor.position?.[i] ?? 0);

  /** The value of a linear sensor that measures this one state and nothing else. */
  function direct(label, H, values) {
    const row = H.findIndex((weights) =>
      weights.every((w, i) => w === Number(labels[i] === label)),
    );
    return values[row];
  }

  return {
    ...motion(labels),
    frame: "local",

    radars: ({ measurement }) =>
      sensorsOf(config)
        .filter((sensor) => sensor.type === "radar")
        .map((sensor) => {
          const measuredThis = sensor === sensorNamed(config, measurement?.sensor);
          return radarOf(sensor, measuredThis ? measurement : null).slice(0, 2);
        }),

    plot({ measurement, state }) {
      if (!measurement) return null;
      const sensor = sensorNamed(config, measurement.sensor);
      if (sensor.type === "radar") {
        if (!given(measurement.range, measurement.bearing)) return null;
        const [x, y, z] = radarOf(sensor, measurement);
        const height = (measurement.alt ?? state?.[labels.indexOf("z")] ?? z) - z;
        const [east, north] = along(measurement.bearing, levelRange(measurement, height));
        return [x + east, y + north];
      }
      const read = (label) =>
        measurement.values
          ? direct(label, measurement.H ?? sensor.H, measurement.values)
          : measurement[label];
      const plot = [read("x"), labels.includes("y") ? read("y") : 0];
      return given(...plot) ? plot : null;
    },
  };
}

function earthPlacement(config, labels) {
  return {
    ...motion(labels),
    frame: "earth",
    // Each track's x and y count from an origin of its own, so only `geo` can place it.
    position: ({ geo }) => [geo.lat, geo.lon],
    altitude: ({ geo, measurement }) => geo.alt ?? measurement?.alt ?? null,
    // The state's axes are those of that origin too.
    velocity: ({ geo }) => (given(geo.speed) ? along(geo.course ?? 0, geo.speed) : null),
    radars: () => sensorsOf(config).flatMap(({ site }) => (site ? [[site.lat, site.lon]] : [])),

    plot({ measurement, geo }) {
      if (!measurement) return null;
      if (given(measurement.lat, measurement.lon)) return [measurement.lat, measurement.lon];
      if (!given(measurement.range, measurement.bearing)) return null;
      const { lat, lon, alt = 0 } = sensorNamed(config, measurement.sensor).site;
      const level = levelRange(measurement, (measurement.alt ?? geo?.alt ?? alt) - alt);
      const height = measurement.range * Math.sin((measurement.elevation ?? 0) * RADIANS);
      const arc = MEAN_RADIUS * Math.atan2(level, MEAN_RADIUS + alt + height);
      return new EarthMap([lat, lon]).unproject(along(measurement.bearing, arc));
    },
  };
}

/** The paper's state is range and its rate at 0 and 1, bearing in radians and its rate at 3 and 4. */
function paperPlacement(config) {
  const toEastNorth = ([range, , , bearing], outward, turn) => [
    outward * Math.sin(bearing) + turn * range * Math.cos(bearing),
    outward * Math.cos(bearing) - turn * range * Math.sin(bearing),
  ];
  return {
    frame: "local",
    radars: () => [[0, 0]],
    altitude: () => null,
    position: ({ state }) => along(state[3] / RADIANS, state[0]),
    velocity: ({ state }) => toEastNorth(state, state[1], state[4]),

    spread({ state, cholesky }) {
      const columns = cholesky[0].map((value, i) => toEastNorth(state, value, cholesky[3][i]));
      return [0, 1].map((axis) => columns.map((column) => column[axis]));
    },

    plot({ measurement }) {
      const [range, bearing] = measurement?.values ?? [];
      const ownSensor = sensorsOf(config).length === 0 && !measurement?.H;
      return ownSensor && given(range, bearing) ? along(bearing / RADIANS, range) : null;
    },
  };
}

export function along(bearing, distance) {
  return [distance * Math.sin(bearing * RADIANS), distance * Math.cos(bearing * RADIANS)];
}

/** A slant range's horizontal part. Without an elevation, the track's own height serves. */
function levelRange({ range, elevation }, height) {
  if (given(elevation)) return range * Math.cos(elevation * RADIANS);
  return Math.sqrt(Math.max(0, range ** 2 - height ** 2));
}

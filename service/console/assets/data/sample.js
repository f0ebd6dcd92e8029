// What the console keeps of an estimate. The present and the past are drawn from the same thing.

// The square root of the 95% quantile of chi-squared with two degrees of freedom.
const SIGMAS_FOR_95_PERCENT = 2.4477;
// In m/s. A ship that swings at anchor is not under way. Local tracks may have any unit of length.
const AT_REST_ON_EARTH = 0.1;

export function sampleOf(estimate, placement) {
  const { seq, time, status, weight, weights, nis, state, std, innovation, polar } = estimate;
  const velocity = placement?.velocity(estimate) ?? null;
  const speed = velocity && Math.hypot(...velocity);
  const doubt = Math.hypot(...["vx", "vy"].map((v) => std[estimate.labels.indexOf(v)] ?? 0));
  const atRest = Math.max(doubt / 2, placement?.frame === "earth" ? AT_REST_ON_EARTH : 0);
  return {
    seq,
    time,
    status,
    weight,
    weights,
    nis,
    state,
    std,
    innovation,
    polar,
    sensor: estimate.measurement?.sensor,
    position: placement?.position(estimate),
    altitude: placement?.altitude(estimate) ?? null,
    speed,
    /** Radians clockwise from north. Null at rest, or while the speed is lost in its uncertainty. */
    course: speed > atRest ? Math.atan2(...velocity) : null,
    ellipse: placement && ellipseOf(...placement.spread(estimate)),
    plot: placement?.plot(estimate),
    // The position and the plot on the plan, filled in for whichever frame draws them.
    frame: null,
    point: null,
    plotPoint: null,
  };
}

/** From two rows of a covariance's factor. The angle is anticlockwise from east. */
function ellipseOf(eastRow, northRow) {
  let [xx, xy, yy] = [0, 0, 0];
  eastRow.forEach((x, column) => {
    const y = northRow[column];
    xx += x * x;
    xy += x * y;
    yy += y * y;
  });
  const mean = (xx + yy) / 2;
  const excess = Math.hypot((xx - yy) / 2, xy);
  return {
    major: SIGMAS_FOR_95_PERCENT * Math.sqrt(mean + excess),
    minor: SIGMAS_FOR_95_PERCENT * Math.sqrt(Math.max(0, mean - excess)),
    angle: Math.atan2(2 * xy, xx - yy) / 2,
  };
}

"""Every tuned constant of the adaptive kernel. Lengths count in the sensor's own noise, σ."""

# The ladders
RATIO = 16.0  # between two rungs' process noises, and between two sizes of error's variances
LEVEL_RUNG = 5  # whose noise is σ² over one usual interval. A parked target needs the lowest
FIRST_RUNG = 3

# What is expected of a new track. Counts of what it has met soon outweigh these.
PRIOR_ROWS = 10.0  # the rows that these priors are worth
CALM_CHANGE = 0.03  # the chance a step of leaving a calm rung
SHARP_CHANGE = 0.1  # and a sharp one: hard manoeuvres are short
CALM_ARRIVALS = 0.15  # at each calm rung
SHARP_ARRIVALS = 0.025
NEXT_RUNG = 0.15  # the share of changes that go one rung up or down
FIRST_ERRORS = 0.1
ANY_SIZE = 0.06  # errors of each size; also the share of each error that counts for every size
NEAR_SIZE = 0.4  # the share of an error that counts for the sizes beside its own
MEMORY = 300.0  # rows, over which the counts fade

# Explanations that need proof
SURPRISE = 10.0  # the d² from which a measurement calls for one
JUMPED = 0.15  # the odds of a lasting jump, against an error
RARE = 0.03  # the odds of a false start, of a hint being broken, of velocities turning wrong
DEAFNESS = 0.8  # the odds a step for going on ignoring the sensor's velocities
PROOF = 3.0  # measurements that make a track, or a challenger, credible
STEADY = 5.0  # an offset whose square grows by more is a manoeuvre, and needs no patience

# Where a target could have got to
OVERSPEED = 0.15  # above its top speed so far
SWERVE = 0.5  # of its speed, off its course. An agile one may go twice this above its top speed
LEAST_SPEED = 12.0  # σ a second, which any target may reach
LEAST_ACCELERATION = 0.7  # σ a second squared
ROAD_UNIT = 4.0  # metres: on the Earth, these two count in no less, so that any car is in reach
OUT_OF_REACH = 1e-4  # the odds of a move half as far again as that

# Upkeep
FAINT = 1e-3  # the weight under which an explanation is kept only as the best of its kind
FAINTEST = FAINT * OUT_OF_REACH  # no kept hypothesis weighs less, so that evidence can restore it
ALIKE = 0.25  # the worth of a hypothesis, once a kept one is much like it
CLOSE = 16.0  # the d² within which hypotheses are blended
NOISE_PACE = 0.03  # at which the noise scale and the usual interval follow a settled track
BRAKING = 2.5  # σ a second squared, beyond which a target cannot have stopped
CLIP = 1.5  # σ: no innovation says more than this about the noise scale

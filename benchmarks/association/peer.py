"""Stone Soup's JPDA, set up as in its tutorials and told the scene's true rates."""

import math
import time
from datetime import datetime, timedelta

import numpy as np
from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
from stonesoup.dataassociator.probability import JPDA
from stonesoup.deleter.error import CovarianceBasedDeleter
from stonesoup.deleter.time import UpdateTimeStepsDeleter
from stonesoup.hypothesiser.distance import DistanceHypothesiser
from stonesoup.hypothesiser.probability import PDAHypothesiser
from stonesoup.initiator.simple import MultiMeasurementInitiator
from stonesoup.measures import Mahalanobis
from stonesoup.models.measurement.linear import LinearGaussian
from stonesoup.models.transition.linear import (
    CombinedLinearGaussianTransitionModel,
    ConstantVelocity,
)
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.tracker.simple import MultiTargetMixtureTracker
from stonesoup.types.detection import Detection
from stonesoup.types.state import GaussianState
from stonesoup.updater.kalman import KalmanUpdater

from benchmarks.association.running import Reported
from benchmarks.association.scenes import RECIPES, scene

PROCESS_NOISE = 0.05  # m²/s³, which suits the scenes without turns


def run_stone_soup(name: str, scans: int | None = None) -> tuple[Reported, float]:
    """The tracks of each scan of a scene with a position sensor, and detections a CPU second."""
    recipe, made = RECIPES[name], scene(name, 1)
    std, start = made.sensor["std"][0], datetime(2000, 1, 1)
    sensor = LinearGaussian(4, (0, 2), std**2 * np.eye(2))
    motion = CombinedLinearGaussianTransitionModel([ConstantVelocity(PROCESS_NOISE)] * 2)
    predictor, updater = KalmanPredictor(motion), KalmanUpdater(sensor)
    initiator = MultiMeasurementInitiator(
        GaussianState(np.zeros(4), np.diag([0, (made.max_speed / 2) ** 2] * 2)),
        deleter=UpdateTimeStepsDeleter(2),
        data_associator=GNNWith2DAssignment(
            DistanceHypothesiser(predictor, updater, Mahalanobis(), missed_distance=3)
        ),
        updater=updater,
        measurement_model=sensor,
        min_points=3,
    )
    density = recipe.clutter / (math.pi * recipe.reach**2)
    feed = []
    for seconds, values in made.scans[:scans]:
        stamp = start + timedelta(seconds=seconds)
        feed.append((stamp, {Detection(z, stamp, measurement_model=sensor) for z in values}))
    tracker = MultiTargetMixtureTracker(
        initiator=initiator,
        deleter=CovarianceBasedDeleter(20 * std**2),
        detector=feed,
        data_associator=JPDA(PDAHypothesiser(predictor, updater, density, recipe.pd, 0.999)),
        updater=updater,
    )
    began = time.process_time()
    tracks = [[(t.id, *t.state_vector[[0, 2], 0]) for t in found] for _, found in tracker]
    return tracks, sum(len(seen) for _, seen in feed) / (time.process_time() - began)


def stone_soup_rate(name: str, scans: int | None = None) -> float:
    """Detections a CPU second on `scene(name, 1)`, or on its first scans."""
    return run_stone_soup(name, scans)[1]

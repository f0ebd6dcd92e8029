"""What a filter is built from, and the checks of it."""

from filters.config.options import *  # noqa: F403 (programs and pickles find these names here)

from service.runtime.failure import Failure

__all__ = ["Failure"]

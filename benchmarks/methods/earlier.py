"""The library that `--against` names, called just as ours is. The worker puts it first on the path."""

from .ours import answer

__all__ = ["answer"]
